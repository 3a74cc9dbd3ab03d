"""The msn command."""
