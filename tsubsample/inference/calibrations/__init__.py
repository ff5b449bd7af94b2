"""From subsample values to the law of an estimate's error."""
