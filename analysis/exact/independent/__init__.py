"""Systems whose parts fail and are repaired independently: each part's trajectory, then a decision diagram."""
