"""Deletes the pairs that no stable matching can hold, and keeps the evidence. docs/algorithm.md has the rules."""
