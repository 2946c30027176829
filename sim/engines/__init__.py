"""The two engines, and what they have in common: the arrays that they fill and the limits that they keep."""

__all__: list[str] = []
