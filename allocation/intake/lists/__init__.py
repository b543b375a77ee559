"""The bytes of a price list in, checked rows out."""
