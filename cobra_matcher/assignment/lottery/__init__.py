"""The lottery: which pairs a solver may assign, so that none is likelier than its limit.

Start at `drawing`. It finds the best `fractional` assignment within the limits, makes it whole by
`rounding`, and opens further pairs until each is open with the probability of its limit.
"""
