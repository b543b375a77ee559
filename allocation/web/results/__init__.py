"""A result's page, its parts and its files."""
