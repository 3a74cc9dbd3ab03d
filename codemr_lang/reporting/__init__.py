"""A run to a terminal report, figures, a page and files."""
