"""Asks what the groups would do if each decided for itself, and what that costs them."""
