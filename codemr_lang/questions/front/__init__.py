"""Which designs does no other beat on every goal? They form the Pareto front."""
