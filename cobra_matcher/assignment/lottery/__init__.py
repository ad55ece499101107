"""Randomised assignment: which pairs a solver may assign, so none is likelier than its limit.

Start at `drawing`. It finds the best `fractional` assignment within the limits, makes it whole by
dependent `rounding`, and opens further pairs until each is open with its limit's probability.
"""
