"""Feasibility relaxation: the assignment that asks the least of what may give way.

Start at `search`. Without rules, the `short_flow` is exact. Under rules, an `elastic` linear
program is rounded by a dive, and the `exact` model improves on it and proves what it can.
"""
