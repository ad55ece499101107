"""Find a table's header, and give each of its columns a role. `parsing` then goes by roles.

Each module builds on those before it: `headings`, `roles`, `header`, `further` and `parts`.
"""
