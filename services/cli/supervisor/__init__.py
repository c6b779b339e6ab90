"""Starts the service's processes, restarts those that die, and stops them in order."""
