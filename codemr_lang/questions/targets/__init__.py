"""How good can each goal be alone? That is the target of a goal that has none."""
