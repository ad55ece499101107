"""Reviewer assignments that no community would leave, and an auditor that proves it."""
