"""A member in; its facts, and its pixels at a wanted size, out."""
