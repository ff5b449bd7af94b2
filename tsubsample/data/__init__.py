"""Batches of series: their gaps, seasons, weights and subsamples."""
