"""Warnings for what is valid in a model, but is probably a mistake."""
