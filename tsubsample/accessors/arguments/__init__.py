"""From a call to checked options and statistics."""
