"""How far the truth may lie from a claim."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real

from sim import RamsimError
from sim.metrics import METRICS
from sim.model.errors import shown


@dataclass(frozen=True)
class Tolerance:
    """A distance, or if `relative` a share of the claimed value."""

    size: float
    relative: bool

    @classmethod
    def of(cls, given: object) -> Tolerance:
        """From a number, or text such as "0.001" or "5%"."""
        size, relative = math.nan, isinstance(given, str) and given.strip().endswith("%")
        if isinstance(given, str):
            with suppress(ValueError):
                size = float(given.strip()[:-1]) / 100 if relative else float(given)
        elif isinstance(given, Real) and not isinstance(given, bool):
            size = float(given)
        if not 0 < size < math.inf:
            raise RamsimError(f"tolerance is {shown(given)}; expected a number above 0, such as 0.001, or 5%")
        return cls(size, relative)

    def about(self, metric: str, claimed: float) -> float:
        """The distance allowed. For a share p it is relative to min(p, 1 − p), or 0.99 would pass for 0.9999."""
        if not self.relative:
            return self.size
        return self.size * (min(abs(claimed), abs(1 - claimed)) if METRICS[metric].is_share else abs(claimed))

    def __str__(self) -> str:
        return f"{100 * self.size:.12g}%" if self.relative else f"{self.size:.12g}"
