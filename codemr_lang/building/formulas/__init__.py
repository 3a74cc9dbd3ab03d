"""Expressions of the syntax tree as formulas: functions that give a value for each index."""
