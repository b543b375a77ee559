"""Passes over a finished search's solution, none of which lowers its revenue."""
