"""Whole jobs: match, audit, compare, experiment, and made-up venues."""
