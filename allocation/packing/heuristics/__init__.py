"""Construction heuristics, each of which builds one solution in a single pass."""
