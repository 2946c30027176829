"""The compiled engine's logic: plain functions on the classes of `state` and `world`, compiled together by numba."""
