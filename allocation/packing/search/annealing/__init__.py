"""Ruin-and-recreate simulated annealing, which can put an ad at any free position."""
