"""Designs to a map, a satisficing set and their robustness."""
