"""Several banners at once: which ad runs in which slot, and where."""
