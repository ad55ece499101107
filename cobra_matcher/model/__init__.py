"""The venue, its rankings, validity and results. Needs numpy only."""
