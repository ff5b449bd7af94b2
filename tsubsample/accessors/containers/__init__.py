"""Adapters between labelled objects and plain arrays."""
