"""The input: reading it, refusing it, and making it up."""
