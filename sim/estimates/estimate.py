"""A simulated number with its uncertainty."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

COLUMNS = ("mean", "low", "high", "std_error")


@dataclass(frozen=True, slots=True)
class Estimate:
    """An estimate, the ends of its confidence interval, and its plain standard error.

    The interval allows for skewness and for what was never seen, so it need not be symmetric about `mean`.
    `mean` is always finite. `high` is `math.inf` where the histories give no upper bound, and so is the `std_error` of
    a single history; the `low` of a difference may be `-math.inf`. JSON has `null` for these.

    Attributes:
        mean: the estimate.
        low: the lower end of its confidence interval.
        high: the upper end.
        std_error: the standard error of `mean`.

    Example:
        >>> availability = ramsim.simulate("pump_station", replications=100, seed=1).metrics["availability"]
        >>> availability.low < availability.mean < availability.high
        True
    """

    mean: float
    low: float
    high: float
    std_error: float

    def to_dict(self) -> dict[str, float | None]:
        """Return the estimate as strict JSON data."""
        return {
            "mean": self.mean,
            "low": self.low if math.isfinite(self.low) else None,
            "high": self.high if math.isfinite(self.high) else None,
            "std_error": self.std_error if math.isfinite(self.std_error) else None,
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, float]) -> Estimate:
        """Return the estimate whose `to_dict` gave `data`."""
        high, error = (math.inf if data[key] is None else float(data[key]) for key in ("high", "std_error"))
        low = -math.inf if data["low"] is None else float(data["low"])
        return cls(float(data["mean"]), low, high, error)


def cells(estimate: Estimate) -> tuple[float, float, float, float]:
    """The estimate in a table's `COLUMNS`."""
    return estimate.mean, estimate.low, estimate.high, estimate.std_error
