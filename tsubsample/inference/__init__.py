"""From subsample values to intervals, tests, regions and rates, a batch at a time."""
