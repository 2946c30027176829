"""A simulated number with its uncertainty."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Estimate:
    """An estimate, the ends of its confidence interval, and its plain standard error.

    The interval allows for skewness and for what was never seen, so it need not be symmetric about `mean`.
    `mean` and `low` are always finite. `high` is `math.inf` where the histories give no upper bound, and so is the
    `std_error` of a single history; JSON has `null` for both.
    """

    mean: float
    low: float
    high: float
    std_error: float

    def to_dict(self) -> dict[str, float | None]:
        return {
            "mean": self.mean,
            "low": self.low,
            "high": self.high if math.isfinite(self.high) else None,
            "std_error": self.std_error if math.isfinite(self.std_error) else None,
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, float]) -> Estimate:
        high, error = (math.inf if data[key] is None else float(data[key]) for key in ("high", "std_error"))
        return cls(float(data["mean"]), float(data["low"]), high, error)
