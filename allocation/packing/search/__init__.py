"""The searches of the algorithm `best`, their one runner and their tuning."""
