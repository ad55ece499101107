"""Search for a coalition with a linear program that has a column for each gaining panel.

A relaxation over pairs lets a paper mix a very good panel with a losing one. This one cannot, so
it finds the large, tight coalitions of dense venues, and proves where there is none.

Start at `diving.Dive`. `relaxation` holds the program, `rows` its constraints, and `pricing`
finds the columns that it lacks.
"""
