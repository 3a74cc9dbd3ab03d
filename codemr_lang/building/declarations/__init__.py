"""What each kind of declaration means: a variable, a table, a `read`, a fit or a network."""
