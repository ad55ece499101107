"""Our solvers inside openreview-matcher: its solver interface, and its service's workers.

Start at `solver`. `registration` hooks it into the matcher, and adds what only OpenReview knows.
`celery_config`, `worker` and `check` are public, for the operator.
"""
