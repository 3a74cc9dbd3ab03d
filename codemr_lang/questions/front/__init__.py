"""The designs that no other beats on all of some goals."""
