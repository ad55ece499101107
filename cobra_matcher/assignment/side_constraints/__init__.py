"""The best total under a venue's own rules, which do not fit in a flow.

Start at `search`. It `relax`es the venue to a linear `program` on a short list of pairs, whose
`rows` are added as they are broken. `pricing` widens the list and proves a ceiling, and `diving`
makes the solution whole. `finishing` gives what is still open to CP-SAT, as a `puzzle`.
`impossible` words the failures.
"""
