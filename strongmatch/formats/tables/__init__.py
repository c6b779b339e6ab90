"""Tables, and the names in their cells: what `detection` and `reader` both work on."""
