"""From tables to a cohort: which table is which, and what each layout says."""
