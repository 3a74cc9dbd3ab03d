"""The plan that solves all scenarios, and its proofs."""
