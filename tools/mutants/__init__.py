"""Mutation testing: how many small, deliberate errors the tests notice."""
