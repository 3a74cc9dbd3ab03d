"""Solves a stage over the designs in which no responding group would rather do otherwise."""
