"""Relaxations of the problem, which give upper bounds and the dual prices that guide a search."""
