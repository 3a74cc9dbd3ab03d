"""A syntax tree and its data files to a checked, expanded model."""
