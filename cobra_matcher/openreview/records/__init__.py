"""Read what a venue holds: configurations, papers, people, edges and rules. Nothing here writes.

A *note* is a document, such as a submission or a configuration. An *edge* links a *head*, usually
a paper, to a *tail*, usually a reviewer. An *invitation* is the form that either must fit.
Start at `configuration`.
"""
