"""Ways to assign reviewers, and the one registry of their names."""
