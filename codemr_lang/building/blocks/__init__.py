"""The parts of a model that say what to ask of it: Minimize, Explore and `vary`."""
