"""One file for each calibration, their base, and the registry."""
