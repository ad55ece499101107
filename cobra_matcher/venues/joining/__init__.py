"""Checked tables in, a venue out. Files and Python data both end here.

Start at `assembly`. Tables are turned the right way round (`orientation`), and their ids are tied
to the venue's papers and reviewers (`roster`, `unknown_ids`). Rows become sorted `keys`. Then come
the `conflicts` and authors, those that name `people` (`named_conflicts`) or follow from attributes
(`bars`), and the `rules`.
"""
