"""What is said about a finished plan: its result, its notices and its invoice."""
