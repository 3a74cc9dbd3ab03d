"""A run to its folder, and back."""
