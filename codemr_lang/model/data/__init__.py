"""Data files to sets and tables."""
