"""Assignments as flows: the best total, and why there is none.

Start at `best_total`. `feasibility` finds a list of pairs that holds an assignment, and `widening`
solves the `network` on ever more pairs until the result is exact. `keeping` puts kept pairs before
the total, `ruled` adds a venue's own rules, and `evening` gives ties to the less loaded reviewer.
"""
