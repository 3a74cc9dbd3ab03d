"""A problem and its weights to checked designs for all scenarios."""
