"""The `strongmatch` command."""
