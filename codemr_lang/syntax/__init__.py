"""Text to a typed, immutable syntax tree."""
