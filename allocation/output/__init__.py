"""A layout in; the banner's pictures, its HTML and its report out."""
