"""The main jobs: `match`, `audit`, `compare` and `explain`. They compute, and `report/` words."""
