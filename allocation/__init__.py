"""Ad Allocator: price list and pictures in, banner and imagemap out."""

__version__ = "4.0.0"
