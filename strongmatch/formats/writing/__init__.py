"""Results, traces and the template, as CSV and xlsx."""
