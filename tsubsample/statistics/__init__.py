"""What is estimated: batches of series, their subsamples, and the statistics."""
