"""What is said of a result: in sentences, and as one self-contained HTML page.

`tasks/` computes and this package words, so it knows only `model/`. Start at `wording`.
"""
