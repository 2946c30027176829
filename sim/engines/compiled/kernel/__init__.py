"""The compiled engine's logic: plain functions on the dataclasses of `state`, all of which numba compiles together."""
