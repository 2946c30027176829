"""Timings, to be run from the root of the checkout: `make bench`."""
