"""Opens a ZIP or a folder, and finds its files by name."""
