"""Local search that lowers the α of a valid assignment, and then lifts its worst papers.

Start at `schedule`, which aims at ever lower α with restarts, and at `search`, which reaches one
α. A round of the search peels, and `selection` picks a few of the people who remain. It raises each
of their candidate papers to its *need*, the score at which leaving would not pay. The `incumbent`
moves only by `ejection_chains`, which keep it valid. `postoptimisation` takes back what the proof
can do without, and helps the worst papers. Every constant is in `parameters`.

All of this is heuristic. Only `stability` proves, so a bad guess never makes a verdict wrong.
"""
