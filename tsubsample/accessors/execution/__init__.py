"""Run a job over tiles or dask chunks, and word its doubts as one warning."""
