"""One checked solve."""
