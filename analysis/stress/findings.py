"""What a stress test finds about one scenario."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from sim import Estimate, Limits
from sim.io.plain_data import to_data

Verdict = Literal["holds", "fails", "undecided"]
Side = Literal["above", "below", "nowhere", "everywhere", "undecided"]


@dataclass(frozen=True)
class Outcome:
    """The estimates and verdicts of one case. `changes` are from the stated values, on the same histories."""

    label: str
    parameters: Mapping[str, float]
    metrics: Mapping[str, Estimate]
    changes: Mapping[str, Estimate]
    verdicts: Mapping[str, Verdict]
    replications: int


@dataclass(frozen=True)
class Bar:
    """One bar of the tornado: a quantity at its low and at its high end, with all else as stated."""

    name: str
    low: Outcome
    high: Outcome

    def swing(self, metric: str) -> float:
        changes = [0.0, self.low.changes[metric].mean, self.high.changes[metric].mean]
        return max(changes) - min(changes)


@dataclass(frozen=True)
class Risk:
    """The chance that the true metric is out of its limits.

    The interval counts the `undecided` share of the draws, which noise left open, on both sides.
    """

    chance: Estimate
    undecided: float
    draws: int


@dataclass(frozen=True)
class Requirement:
    """The limits on one metric, and whether they are met: as stated, and in all with the risk."""

    min: float | None
    max: float | None
    as_stated: Verdict
    risk: Risk | None
    verdict: Verdict


@dataclass(frozen=True)
class Spread:
    """How a metric's true value varies over the doubts, and how much noise one draw's estimate has."""

    mean: Estimate
    percentiles: Mapping[str, Estimate]
    doubt_sd: float
    noise_sd: float


@dataclass(frozen=True)
class SobolIndex:
    """The share of a metric's variance that one uncertain group causes: alone, and with its interactions."""

    first_order: Estimate
    total: Estimate


@dataclass(frozen=True)
class BreakPoint:
    """Where a requirement stops holding as one parameter moves. `low` or `high` is None where noise leaves it open.

    For a whole parameter, `value` is the first that fails. Without a `value`, `fails` describes the whole range.
    """

    parameter: str
    requirement: str
    stated: float
    searched: tuple[float, float]
    whole: bool
    fails: Side
    value: float | None = None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class WorstCase:
    """A scenario's worst value of a metric, and the most by which a rival beats it in any one case."""

    worst: Estimate
    worst_case: str
    regret: Estimate
    regret_case: str
    rival: str


@dataclass(frozen=True)
class Findings:
    """All that was found about one scenario. A part that was not asked for, or not finished, is empty."""

    name: str
    stated: Outcome
    requirements: Mapping[str, Requirement] = field(default_factory=dict)
    sweep: tuple[Outcome, ...] = ()
    tornado: tuple[Bar, ...] = ()  # the widest first
    stresses: tuple[Outcome, ...] = ()
    spread: Mapping[str, Spread] = field(default_factory=dict)
    sobol: Mapping[str, Mapping[str, SobolIndex]] = field(default_factory=dict)  # by metric, then by doubt
    break_points: tuple[BreakPoint, ...] = ()
    draws: tuple[Outcome, ...] = ()
    standing: Mapping[str, WorstCase] = field(default_factory=dict)  # by metric; empty for a single scenario

    @property
    def verdict(self) -> Verdict:
        return worst_of(*(each.verdict for each in self.requirements.values()))

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON data, without the draws, which are many."""
        return {key: to_data(value) for key, value in vars(self).items() if key != "draws"} | {"verdict": self.verdict}


def limit_range(limits: Limits) -> tuple[float, float]:
    return -math.inf if limits.min is None else limits.min, math.inf if limits.max is None else limits.max


def judge(estimate: Estimate, limits: Limits) -> Verdict:
    """A requirement holds if the whole interval is within the limits, and fails if none of it is."""
    least, most = limit_range(limits)
    if least <= estimate.low and estimate.high <= most:
        return "holds"
    return "fails" if estimate.high < least or estimate.low > most else "undecided"


def worst_of(*verdicts: Verdict) -> Verdict:
    return "fails" if "fails" in verdicts else "undecided" if "undecided" in verdicts else "holds"
