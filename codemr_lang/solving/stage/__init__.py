"""Solves one stage of a scenario, and checks the answer against the model."""
