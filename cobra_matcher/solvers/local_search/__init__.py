"""Make a valid assignment more stable, and lift its worst papers.

Start at `ladder`, which aims at ever lower α, and then `mending`, which reaches one α. A round of
mending peels, weighs the people who remain (`targets`), and *satisfies* a few (`satisfying`): it
raises each of their hopeful papers to its *need*, the score at which leaving would not pay
(`needs`, `upgrades`). The `draft` changes only by `chains` of swaps that keep it valid. `sparing`
then takes back what the proof can do without, and `lifting` helps the worst papers.

All of this is guesswork. Only `stability` proves, so a bad guess never makes a verdict wrong.
"""
