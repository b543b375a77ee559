"""The pages and files of a book."""
