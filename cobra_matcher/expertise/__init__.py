"""Scores from text: how close each paper is to what each reviewer has written.

Start at `scoring`. A venue and its `publications` give `documents` and reviewers' `profiles`.
`tfidf` or `embeddings` turns those into vectors, and `affinity` the vectors into the best pairs.
"""
