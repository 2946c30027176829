"""From the totals of many histories to estimates with confidence intervals."""
