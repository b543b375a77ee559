"""A ZIP or a folder in, its members out."""
