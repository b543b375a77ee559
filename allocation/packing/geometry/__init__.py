"""Rectangles and the data structures over them. Nothing here knows of prices."""
