"""The best total under a venue's own rules: b-matching with side constraints, which no flow fits.

Start at `search`. It solves the `linear_program` by row and column generation, which proves an
upper bound, and then a `dive` rounds the solution. `reduced_cost_fixing` leaves CP-SAT few enough
pairs to close the gap. `infeasibility` proves and explains that no assignment exists.
"""
