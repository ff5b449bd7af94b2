"""The rules that choose a block size, and their search."""
