"""What is fitted to a batch: least squares, effects, curves and changes."""
