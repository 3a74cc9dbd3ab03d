"""The `future` lines of a model, and the functions that are taken over all futures."""
