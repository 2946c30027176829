"""Random streams, cumulative hazards and their inverses.

The functions here are plain Python that numba can also compile, so both engines run the same arithmetic.
"""

__all__: list[str] = []
