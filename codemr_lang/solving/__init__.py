"""Solves a model for each row of weights, and checks every design that a solver gives."""
