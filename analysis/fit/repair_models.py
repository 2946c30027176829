"""Likelihoods for machines that are repaired, and fail again."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.fit.likelihood import Array, Axis, Likelihood, Peak, maximise

SHAPE = Axis("shape", 0.02, 50)
_REACH = 1e12  # a scale is sought this far each side of the longest time


@dataclass(frozen=True)
class Machine:
    """One machine's record, in times since new. `failures` ascend, and lie from `entry` to `end`."""

    failures: Array
    end: float
    entry: float = 0.0


@dataclass(frozen=True)
class Fleet:
    """The runs of all machines, one machine after another. Each run but a machine's last ends in a failure."""

    machines: Sequence[Machine]

    @cached_property
    def starts(self) -> Array:
        return np.concatenate([[each.entry, *each.failures] for each in self.machines])

    @cached_property
    def lengths(self) -> Array:
        return np.asarray(np.concatenate([[*each.failures, each.end] for each in self.machines]) - self.starts)

    @cached_property
    def earlier_runs(self) -> np.typing.NDArray[np.int64]:
        return np.concatenate([np.arange(len(each.failures) + 1) for each in self.machines])

    @cached_property
    def failed(self) -> np.typing.NDArray[np.bool_]:
        return np.append(self.earlier_runs[1:] > 0, False)

    @property
    def failures(self) -> int:
        return int(self.failed.sum())

    @cached_property
    def tied(self) -> np.typing.NDArray[np.bool_]:
        """Which failures came with no time since the one before, or since new."""
        return np.asarray(self.lengths[self.failed] == 0)

    @cached_property
    def tie_length(self) -> float:
        """Half the shortest run seen to end in a failure, so that no tie says more than the records can resolve."""
        seen = self.lengths[self.failed][~self.tied]
        return float((seen if len(seen) else self.lengths[self.lengths > 0]).min() / 2)

    def ages_keeping_added(self, kept: float) -> Array:
        """The virtual age at the start of each run. Kijima I: vₙ = vₙ₋₁ + q·xₙ."""
        return kept * self.starts

    def ages_keeping(self, kept: float) -> Array:
        """The virtual age at the start of each run. Kijima II: vₙ = q·(vₙ₋₁ + xₙ)."""
        from scipy.signal import lfilter  # slow to import, and only this model needs it

        running = lfilter([0, kept], [1, -kept], self.lengths)
        carried_over = running[np.arange(len(running)) - self.earlier_runs] * kept**self.earlier_runs
        return np.asarray(np.maximum(running - carried_over, 0))

    def log_likelihood(self, shape: float, scale: float, ages: Array, kept: float) -> float:
        """ln L = Σ ln h(v + x) over the failures − Σ [H(v + x) − H(v)] over the runs, with H(t) = (t/scale)^shape.

        A tie just after a renewal would have the hazard at age 0, which is infinite for any shape below 1. Its hazard
        is taken (1 − q)·`tie_length` later instead, which leaves minimal repair, q = 1, exactly as it is.
        """
        at_failure = (ages + self.lengths)[self.failed]
        at_failure[self.tied] += np.where(self.starts[self.failed][self.tied] > 0, 1 - kept, 1) * self.tie_length
        hazards = len(at_failure) * math.log(shape / scale) + (shape - 1) * np.log(at_failure / scale).sum()
        return float(hazards - (((ages + self.lengths) / scale) ** shape - (ages / scale) ** shape).sum())

    def likeliest_scale(self, shape: float, ages: Array) -> float:
        longest = self.lengths.max()
        exposure = (((ages + self.lengths) / longest) ** shape - (ages / longest) ** shape).sum()
        return float(longest * (exposure / self.failures) ** (1 / shape))


def scale_axis(longest: float, name: str = "scale") -> Axis:
    return Axis(name, longest / _REACH, longest * _REACH)


def constant_rate(fleet: Fleet) -> Peak:
    exposure, failures = float(fleet.lengths.sum()), fleet.failures
    likelihood = Likelihood(lambda mean: -failures * math.log(mean) - exposure / mean, [scale_axis(exposure, "mean")])
    return maximise(likelihood, [[exposure / failures]])


def renewal(fleet: Fleet) -> Peak:
    return _weibull(fleet, 0.0)


def power_law(fleet: Fleet) -> Peak:
    """Minimal repair: the expected number of failures by time t is rate·t^shape."""

    def log(rate: float, shape: float) -> float:
        return fleet.log_likelihood(shape, rate ** (-1 / shape), fleet.starts, 1.0)

    # Rate and shape lie on a narrow ridge, so the climb starts from the peak in shape and scale.
    shape, scale = _weibull(fleet, 1.0).values.values()
    rate = math.exp(np.clip(-shape * math.log(scale), -690, 690))
    return maximise(Likelihood(log, [Axis("rate", 1e-300, 1e300), SHAPE]), [[rate, shape]])


def kijima_1(fleet: Fleet) -> Peak:
    return _kijima(fleet, "keep_added_age", fleet.ages_keeping_added)


def kijima_2(fleet: Fleet) -> Peak:
    return _kijima(fleet, "keep_age", fleet.ages_keeping)


def _weibull(fleet: Fleet, kept: float) -> Peak:
    ages = fleet.ages_keeping_added(kept)
    axes = [SHAPE, scale_axis(fleet.lengths.max())]
    likelihood = Likelihood(lambda shape, scale: fleet.log_likelihood(shape, scale, ages, kept), axes)
    return maximise(likelihood, [_start(fleet, ages, kept)])


def _kijima(fleet: Fleet, key: str, ages: Callable[[float], Array]) -> Peak:
    def log(shape: float, scale: float, kept: float) -> float:
        return fleet.log_likelihood(shape, scale, ages(kept), kept)

    # The likelihood often has one peak near renewal and another near minimal repair.
    starts = [[*_start(fleet, ages(kept), kept), kept] for kept in (0, 0.003, 0.03, 0.1, 0.3, 0.6, 0.85, 1)]
    axes = [SHAPE, scale_axis(fleet.lengths.max()), Axis(key, 0, 1, logarithmic=False, closed=True)]
    return maximise(Likelihood(log, axes), [max(starts, key=lambda start: log(*start)), starts[0], starts[-1]])


def _start(fleet: Fleet, ages: Array, kept: float) -> tuple[float, float]:
    starts = [(shape, fleet.likeliest_scale(shape, ages)) for shape in np.geomspace(0.2, 12, 19).tolist()]
    return max(starts, key=lambda start: fleet.log_likelihood(start[0], start[1], ages, kept))
