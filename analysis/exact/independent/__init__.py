"""Systems whose parts fail and are repaired independently: each part's course over time, then a decision diagram."""
