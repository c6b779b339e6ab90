"""The largest weakly stable matching that we can find, and a bound on how large one could be."""
