"""A model to a PuLP problem, with a way back to the source."""
