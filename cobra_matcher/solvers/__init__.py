"""Ways to assign reviewers. Each takes a `job`, and has one row in `table`: start there.

`cobra/` is the published algorithm. `stable` builds our two solvers from it, `local_search/` and
`cutting_planes`. We compare with the `baselines`, and with openreview-matcher's `stock` solvers.
"""
