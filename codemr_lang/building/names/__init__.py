"""The names that a model declares, its sets, and the members of those sets."""
