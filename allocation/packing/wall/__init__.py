"""Sponsor walls, on which every logo is placed at a size that is chosen for it."""
