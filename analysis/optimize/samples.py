"""What is known of one candidate, and how two candidates differ."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sim import Estimate
from sim.estimates.intervals import skewed_mean
from sim.estimates.moments import Floats

BATCHES = 32
RATIOS = {"mtbf": ("uptime", "failures"), "mean_outage": ("downtime", "outages")}

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Sample:
    """Means over batches of histories. Batch i of two candidates holds the same histories, so they can be paired.

    An exact answer has a `count` of 0 and only `estimates`. A simulated one has them only when it is a confirmation.
    """

    count: int
    batches: Mapping[str, Floats] = field(default_factory=dict)
    estimates: Mapping[str, Estimate] = field(default_factory=dict)
    cautions: tuple[str, ...] = ()

    @property
    def exact(self) -> bool:
        return self.count == 0

    def values(self, metric: str) -> Floats:
        """A value for each batch. For a ratio R = x̄/ȳ these are R + (x − R·y)/ȳ, which vary as R does."""
        if self.exact:
            return np.full(BATCHES, self.estimates[metric].mean)
        if metric not in RATIOS:
            return self.batches[metric]
        x, y = (self.batches[part] for part in RATIOS[metric])
        events = max(y.mean(), 0.5 / self.count)  # having seen none ranks just beyond having seen one
        ratio = x.mean() / events
        residuals = x - ratio * y
        return np.asarray(ratio + (residuals - residuals.mean()) / events)

    def mean(self, metric: str) -> float:
        return self.estimates[metric].mean if metric in self.estimates else float(self.values(metric).mean())

    def std_error(self, metric: str) -> float:
        return 0.0 if self.exact else float(self.values(metric).std(ddof=1)) / math.sqrt(BATCHES)

    def pooled(self, other: Sample) -> Sample:
        if self.exact or other.exact:
            return other
        count = self.count + other.count
        share = other.count / count
        return Sample(count, {key: old + share * (other.batches[key] - old) for key, old in self.batches.items()})

    def to_dict(self) -> dict[str, Any]:
        return {
            "count": self.count,
            "batches": {name: values.tolist() for name, values in self.batches.items()},
            "estimates": {name: estimate.to_dict() for name, estimate in self.estimates.items()},
            "cautions": list(self.cautions),
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Sample:
        return cls(
            int(data["count"]),
            {name: np.array(values, float).reshape(BATCHES) for name, values in data["batches"].items()},
            {name: Estimate.from_dict(estimate) for name, estimate in data["estimates"].items()},
            tuple(data["cautions"]),
        )


def difference(a: Sample, b: Sample, metric: str, confidence: float) -> Estimate:
    """a − b, paired where both were simulated. Either end of the interval may be infinite."""
    mean = a.mean(metric) - b.mean(metric)
    gaps = a.values(metric) - b.values(metric)
    gaps = gaps - gaps.mean()
    # Batches that all differ alike say nothing of the rare history in which the two would part.
    varies = np.abs(gaps).max() > _ROUNDING * max(abs(a.mean(metric)), abs(b.mean(metric)))
    if metric in a.estimates and metric in b.estimates:
        ours, theirs = a.estimates[metric], b.estimates[metric]
        if a.exact or b.exact or not varies or math.inf in (ours.high, theirs.high):
            return _unpaired(ours, theirs, bounds=a.exact or b.exact)
    if not varies:
        return Estimate(mean, -math.inf, math.inf, math.inf)
    moments = np.array([[mean], [(gaps**2).sum()], [(gaps**3).sum()]])
    return skewed_mean(
        moments[0], moments[1], moments[2], BATCHES, confidence, freedom=BATCHES - 1, counted=True
    ).single()


def _unpaired(a: Estimate, b: Estimate, *, bounds: bool) -> Estimate:
    """Bounds on errors add up; the half-widths of independent estimates add in squares."""
    below, above = (a.mean - a.low, b.high - b.mean), (a.high - a.mean, b.mean - b.low)
    down, up = (sum(sides) if bounds else math.hypot(*sides) for sides in (below, above))
    mean = a.mean - b.mean
    return Estimate(mean, mean - down, mean + up, math.hypot(a.std_error, b.std_error))
