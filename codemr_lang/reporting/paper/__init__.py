"""A run's scenarios, designs and variables as tables for a paper, in LaTeX, Markdown or sheets."""
