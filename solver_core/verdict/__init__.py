"""Whether a strongly stable or super-stable matching exists, and the trace and explanation that say why."""
