"""A syntax tree and its tables to a checked, expanded model."""
