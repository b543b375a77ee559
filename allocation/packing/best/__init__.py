"""The algorithm `best`. docs/best.md explains the method."""
