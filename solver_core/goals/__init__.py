"""The best allocation for an ordered list of goals, and what can be proved about it. `engine.py` is the way in."""
