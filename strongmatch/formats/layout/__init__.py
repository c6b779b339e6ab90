"""The layout, which says what each table and column is. It is all that passes from `detection` to `reader`."""
