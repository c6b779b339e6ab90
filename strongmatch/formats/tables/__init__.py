"""From rows of text to columns with a meaning, and to whom their cells refer."""
