"""Our solvers inside openreview-matcher: its solver interface, and its service's workers."""
