"""Whether some coalition would leave, with proof: the separation problem of the α-core.

Start at `decision.decide`, which answers whether a coalition gains more than α. `bisection` asks
that for one α after another.

1. `thresholds` turns α into a score that each leaving paper must beat.
2. `peeling` is the presolve. If it leaves nobody, there is no coalition.
3. Three searches look among what remains: the `greedy` heuristic, `branch_and_price` and the
   `cpsat_model`. The last two can also prove that there is no coalition.
4. `certificate` rechecks what they find against the definition. That makes it a *witness*.
5. `order` verifies the certificate of an upper bound. `check` does both for a proof's folder.
"""
