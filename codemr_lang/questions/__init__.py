"""Questions that are put to a changed copy of the model."""
