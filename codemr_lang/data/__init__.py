"""Reads sets and values from CSV files and workbooks: first a grid of cells, then its tables."""
