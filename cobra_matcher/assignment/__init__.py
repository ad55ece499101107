"""The assignment with the best total, as a network flow, and why there may be none.

Start at `best_total`. It solves a weighted `b_matching` by `column_generation`, and breaks ties by
`load_balancing`. `infeasibility` words the proofs that no assignment exists. `side_constraints`
adds a venue's own rules, and `lottery` draws the pairs that a randomised assignment may use.
"""
