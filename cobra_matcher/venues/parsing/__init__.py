"""One file in, checked tables (`table`) out, each of one kind.

Start at `files`. It hands a sheet to `rows` or `grids`; `assigned` reads assignments. Whatever
stands beside a table's own columns goes to `further_columns`.
"""
