"""The public methods: each with its own arguments, its help and what it runs."""
