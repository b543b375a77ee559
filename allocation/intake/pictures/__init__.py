"""Checks picture files, and gives their facts and their pixels at a wanted size."""
