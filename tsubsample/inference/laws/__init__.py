"""The laws of an error, which give bounds and p-values."""
