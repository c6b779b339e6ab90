"""Checks an allocation against the lists as they were read, and explains it. It uses none of the algorithms."""
