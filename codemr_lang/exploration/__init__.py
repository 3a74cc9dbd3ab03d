"""Designs to a map, a satisficing set and stress results."""
