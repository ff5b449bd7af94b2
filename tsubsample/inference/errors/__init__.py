"""Scores in, error out: blocks, spectra, runs, panels and the jackknife."""
