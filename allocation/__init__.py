"""Ad Allocator: price list and pictures in, banner and imagemap out."""
