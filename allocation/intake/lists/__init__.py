"""Reads the bytes of a price list into checked rows.

`table` splits the file into cells, `records` gives the cells their roles, and `price_list` reads
their values.
"""
