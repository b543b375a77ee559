"""The pictures of a finished plan: drawing them, and encoding them as files."""
