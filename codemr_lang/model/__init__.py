"""The expanded model, and what a design is worth in it."""
