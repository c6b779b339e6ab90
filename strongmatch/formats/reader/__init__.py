"""The reading: follows a whole layout to a cohort. What a heading says is nothing to it."""
