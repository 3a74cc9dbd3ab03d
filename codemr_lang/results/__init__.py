"""What a run was asked and what it found: its designs, and how they stand against the limits."""
