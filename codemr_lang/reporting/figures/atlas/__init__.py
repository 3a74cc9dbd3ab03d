"""Draws a network on a map: the projection, the coasts and borders, and the figure."""
