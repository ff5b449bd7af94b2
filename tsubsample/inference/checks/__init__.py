"""Signs that a result should not be trusted, which set its flags."""
