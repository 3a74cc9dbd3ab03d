"""A model as the word formulation of a c-cDSP, in a terminal, in Markdown and in LaTeX."""
