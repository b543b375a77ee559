"""The step that turns a finished plan into its pictures, its HTML and its report."""
