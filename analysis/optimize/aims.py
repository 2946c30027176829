"""A search's objectives and constraints, and how a candidate stands against them."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from analysis.exact.study import metric_names
from analysis.optimize.samples import Sample, difference
from sim import Estimate, Scenario
from sim.estimates.moments import Floats
from sim.model.errors import Problem, ScenarioError, unknown
from sim.model.studies import Optimize

_NEED_DEMAND = ("throughput", "unserved", "shortfall_time")
_SPARE_ERRORS = 1.5  # standard errors kept in hand, so that a winner at a limit usually passes its confirmation


class Aims:
    def __init__(self, scenario: Scenario, section: Optimize, confidence: float) -> None:
        if problems := list(_unknown_metrics(scenario, section)):
            raise ScenarioError(problems)
        self.signs = dict.fromkeys(section.minimize, 1) | dict.fromkeys(section.maximize, -1)
        self.limits = section.subject_to
        self.metrics = tuple(dict.fromkeys([*self.signs, *self.limits]))
        self.confidence = confidence
        self._margin = float(ndtri((1 + confidence) / 2)) + _SPARE_ERRORS

    def losses(self, sample: Sample) -> Floats:
        """The objectives, signed so that less is better."""
        return np.array([sign * sample.mean(name) for name, sign in self.signs.items()])

    def gains(self, sample: Sample, over: Sample, confidence: float | None = None) -> dict[str, Estimate]:
        """By how much `sample` is the better on each objective."""
        pairs = {name: (over, sample) if sign > 0 else (sample, over) for name, sign in self.signs.items()}
        return {name: difference(a, b, name, confidence or self.confidence) for name, (a, b) in pairs.items()}

    def beats(self, sample: Sample, other: Sample, confidence: float | None = None) -> bool:
        """Whether it is shown to be better on one objective, and is no worse on any."""
        if (self.losses(sample) > self.losses(other)).any():
            return False
        return any(gain.low > 0 for gain in self.gains(sample, other, confidence).values())

    def violation(self, sample: Sample, histories: int, doubt: float = 0.0) -> float:
        """How far the interval from so many `histories` is expected to overstep the limits, relative to them.

        `doubt` adds that many of the sample's own standard errors; a negative one gives it the benefit.
        """
        total = 0.0
        for name in self.limits:
            if name in sample.estimates:
                low, high = sample.estimates[name].low, sample.estimates[name].high
            else:
                reach = sample.std_error(name) * (self._margin * math.sqrt(sample.count / histories) + doubt)
                low, high = sample.mean(name) - reach, sample.mean(name) + reach
            total += self._overstep(name, low, high)
        return total

    def unmet(self, sample: Sample) -> tuple[str, ...]:
        """The constraints that a confirmation's intervals do not show to be met."""
        found = sample.estimates
        return tuple(name for name in self.limits if self._overstep(name, found[name].low, found[name].high))

    def broken(self, sample: Sample) -> tuple[str, ...]:
        """The constraints that they show to be broken."""
        found = sample.estimates
        return tuple(name for name in self.limits if self._overstep(name, found[name].high, found[name].low))

    def _overstep(self, name: str, low: float, high: float) -> float:
        least, most = self.limits[name].min, self.limits[name].max
        under = 0.0 if least is None else max(least - low, 0) / (abs(least) or 1)
        over = 0.0 if most is None else max(high - most, 0) / (abs(most) or 1)
        return under + over


def _unknown_metrics(scenario: Scenario, section: Optimize) -> Iterator[Problem]:
    known = metric_names(scenario.plant)
    for key in ("minimize", "maximize", "subject_to"):
        for name in getattr(section, key):
            if name not in known:
                lacking = f"{name} needs a demand, and this scenario has none"
                yield Problem(("optimize", key), lacking if name in _NEED_DEMAND else unknown("metric", name, known))
