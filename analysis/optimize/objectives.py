"""A search's objectives and constraints, and how a candidate stands against them."""

import math

import numpy as np
from scipy.special import ndtri

from sim import Estimate, Scenario
from sim.estimates.moments import Floats
from sim.estimates.pairing import difference
from sim.estimates.sample import Sample
from sim.metrics import why_no_metric
from sim.model.errors import Problem, ScenarioError
from sim.model.studies import Limits, Optimize

_SAFETY_MARGIN = 1.5  # standard errors kept in hand, so that a winner at a limit usually passes its confirmation


class Objectives:
    """What a search is to minimise or maximise, and the limits that it must keep."""

    def __init__(self, scenario: Scenario, section: Optimize, confidence: float) -> None:
        named = [(key, name) for key in ("minimize", "maximize", "subject_to") for name in getattr(section, key)]
        reasons = [(key, why_no_metric(name, scenario.plant)) for key, name in named]
        if problems := [Problem(("optimize", key), reason) for key, reason in reasons if reason]:
            raise ScenarioError(problems)
        self.signs = dict.fromkeys(section.minimize, 1) | dict.fromkeys(section.maximize, -1)
        self.limits = section.subject_to
        self.metrics = tuple(dict.fromkeys([*self.signs, *self.limits]))
        self.confidence = confidence
        self._margin = float(ndtri((1 + confidence) / 2)) + _SAFETY_MARGIN

    def losses(self, sample: Sample) -> Floats:
        """The objectives, signed so that less is better."""
        return np.array([sign * mean_of(sample, name) for name, sign in self.signs.items()])

    def gains(self, sample: Sample, over: Sample, confidence: float | None = None) -> dict[str, Estimate]:
        """By how much `sample` is the better on each objective."""
        pairs = {name: (over, sample) if sign > 0 else (sample, over) for name, sign in self.signs.items()}
        return {name: difference(a, b, name, confidence or self.confidence) for name, (a, b) in pairs.items()}

    def beats(self, sample: Sample, other: Sample, confidence: float | None = None) -> bool:
        """Whether it is shown to be better on one objective, and is no worse on any."""
        only_means = any(not each.values and not each.estimates for each in (sample, other))
        if only_means or (self.losses(sample) > self.losses(other)).any():
            return False
        return any(gain.low > 0 for gain in self.gains(sample, other, confidence).values())

    def violation(self, sample: Sample, histories: float, errors: float = 0.0) -> float:
        """How far the interval from so many `histories` is expected to exceed the limits, relative to them.

        `errors` adds that many of the sample's own standard errors; a negative number takes them off.
        """
        total = 0.0
        for name in self.limits:
            if name in sample.estimates:
                low, high = sample.estimates[name].low, sample.estimates[name].high
            else:
                batches = sample.batches_of(name)
                std_error = float(batches.std(ddof=1)) / math.sqrt(len(batches))
                reach = std_error * (self._margin * math.sqrt(sample.count / histories) + errors)
                low, high = float(batches.mean()) - reach, float(batches.mean()) + reach
            total += excess(self.limits[name], low, high)
        return total

    def unmet(self, sample: Sample) -> tuple[str, ...]:
        """The constraints that a confirmation's intervals do not show to be met."""
        found = sample.estimates
        return tuple(name for name in self.limits if excess(self.limits[name], found[name].low, found[name].high))

    def broken(self, sample: Sample) -> tuple[str, ...]:
        """The constraints that they show to be broken."""
        found = sample.estimates
        return tuple(name for name in self.limits if excess(self.limits[name], found[name].high, found[name].low))


def excess(limits: Limits, low: float, high: float) -> float:
    """How far `low` lies below the limits and `high` above them, relative to the limits."""
    under = 0.0 if limits.min is None else max(limits.min - low, 0) / (abs(limits.min) or 1)
    over = 0.0 if limits.max is None else max(high - limits.max, 0) / (abs(limits.max) or 1)
    return under + over


def mean_of(sample: Sample, metric: str) -> float:
    return sample.estimates[metric].mean if metric in sample.estimates else float(sample.batches_of(metric).mean())
