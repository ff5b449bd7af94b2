"""Simulation studies and speed comparisons. Their tables stand in docs/."""
