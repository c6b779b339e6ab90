"""Exact search with CP-SAT. `model.py` is imported only when a search is needed."""
