"""Everything that talks to OpenReview, through openreview-py.

`pull`, `push` and `enable` carry out the three commands. They and the plugin read the venue through
`records`, which sends its requests through `client`. Nothing is imported here: an
offline match reads `pulled`, and must not wait for openreview-py to load.
"""
