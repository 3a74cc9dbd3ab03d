"""Saves a run in its folder, and opens it again."""
