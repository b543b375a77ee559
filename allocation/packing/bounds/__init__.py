"""Relaxations of the problem, which give upper bounds and the dual prices that evaluation a search."""
