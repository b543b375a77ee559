"""The plain problem that all algorithms solve, its solutions, and the way from money to it."""
