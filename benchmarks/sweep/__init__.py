"""Every statistic under every pair of options: it covers, or it is flagged."""
