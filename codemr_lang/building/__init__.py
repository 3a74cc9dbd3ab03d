"""Turns a syntax tree and its tables into a checked, expanded model."""
