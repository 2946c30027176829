"""Confidence intervals for means, proportions and percentiles, many at a time. docs/method.md gives the reasoning."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import scipy  # loads scipy.special on first use, which keeps `import sim` quick

from sim.estimates.estimate import Estimate
from sim.estimates.moments import Floats

Numbers = Floats | float

FEW = 30  # observations; fewer say little about the spread, and less about the largest values

_MOST_EVENTS = 1e8  # beyond this, a Poisson count is normal for every purpose


@dataclass(frozen=True)
class Intervals:
    """Several estimates, as arrays."""

    mean: Floats
    low: Floats
    high: Floats
    std_error: Floats

    def times(self, factor: Numbers) -> Intervals:
        """Scale by a factor that is not negative."""
        return Intervals(self.mean * factor, self.low * factor, self.high * factor, self.std_error * factor)

    def over(self, divisor: Numbers) -> Intervals:
        return Intervals(self.mean / divisor, self.low / divisor, self.high / divisor, self.std_error / divisor)

    def complement(self) -> Intervals:
        return Intervals(1 - self.mean, 1 - self.high, 1 - self.low, self.std_error)

    def raised(self, amount: Numbers) -> Intervals:
        """With the upper ends higher by this much."""
        return Intervals(self.mean, self.low, self.high + amount, self.std_error)

    def within(self, least: Numbers, most: Numbers) -> Intervals:
        mean = self.mean.clip(least, most)
        return Intervals(mean, self.low.clip(least, mean), self.high.clip(mean, most), self.std_error)

    def exact_where(self, exact: np.ndarray | bool) -> Intervals:
        low, high = np.where(exact, self.mean, self.low), np.where(exact, self.mean, self.high)
        return Intervals(self.mean, low, high, np.where(exact, 0.0, self.std_error))

    def estimates(self) -> list[Estimate]:
        return list(map(Estimate, self.mean.tolist(), self.low.tolist(), self.high.tolist(), self.std_error.tolist()))

    def single(self) -> Estimate:
        (estimate,) = self.estimates()
        return estimate


def unseen_chance(trials: Numbers, confidence: float) -> Floats:
    """The upper bound 1 − (α/2)^(1/n) on the chance of what did not happen in n trials."""
    return -np.expm1(math.log((1 - confidence) / 2) / np.asarray(trials, np.float64))


def skewed_mean(
    mean: Floats, squares: Floats, cubes: Floats, count: int, confidence: float, *, freedom: Numbers, sized: bool
) -> Intervals:
    """Intervals for means of skewed values, given the sums S₂ and S₃ of their squared and cubed deviations.

    A Poisson count of k = S₂³/S₃² equal events has the same skewness as the sum of the values. The interval is that
    count's exact one, from the quantiles of Γ(k) and Γ(k + 1), in units of the standard error. Its level is
    Student's, since the spread is estimated too: with `freedom` degrees, and on the side of the long tail at most k,
    unless they are `sized`: counted events, or amounts for whose larger sizes the caller allows.
    """
    if count < 2:
        unknown = np.full_like(mean, np.inf)
        return Intervals(mean, -unknown, unknown, unknown)
    std_error = np.sqrt(squares / (count * (count - 1.0)))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        events = np.maximum(np.fmin(squares * (squares / cubes) ** 2, _MOST_EVENTS), 1.0)
    short_tail = _student_tail(freedom, confidence)
    long_tail = short_tail if sized else _student_tail(np.minimum(freedom, events), confidence)
    far = std_error * (scipy.special.gammainccinv(events + 1, long_tail) - events) / np.sqrt(events)
    near = std_error * (events - scipy.special.gammaincinv(events, short_tail)) / np.sqrt(events)
    upwards = cubes >= 0
    return Intervals(mean, mean - np.where(upwards, near, far), mean + np.where(upwards, far, near), std_error)


def reach_without_largest(largest: Numbers, squares: Numbers, count: int, confidence: float) -> Floats:
    """How far below the mean an interval must reach, where one value makes up most of the variance; elsewhere 0.

    Nothing tells how seldom such a value comes, so this is the lower end without it. `largest` is its deviation.
    """
    others = np.maximum(squares - np.square(largest) * count / max(count - 1, 1), 0.0)
    spread = -scipy.special.ndtri((1 - confidence) / 2) * np.sqrt(others)
    return np.where(others < np.square(largest), (largest + spread) / max(count - 1, 1), 0.0)


def mean_of(values: Floats, confidence: float, *, freedom: float | None = None, sized: bool = False) -> Intervals:
    """The interval of `skewed_mean` for the mean of independent values."""
    count, mean = len(values), values.mean(keepdims=True)
    deviations = values - mean
    squares = deviations * deviations
    sums = squares.sum(keepdims=True), (squares * deviations).sum(keepdims=True)
    return skewed_mean(mean, *sums, count, confidence, freedom=count - 1 if freedom is None else freedom, sized=sized)


def _student_tail(freedom: Numbers, confidence: float) -> Floats:
    """The normal tail beyond Student's quantile."""
    quantile = scipy.special.stdtrit(np.maximum(np.asarray(freedom, np.float64), 1.0), (1 - confidence) / 2)
    tail: Floats = np.maximum(scipy.special.ndtr(quantile), 1e-300)
    return tail


def at_least_exponential(found: Intervals, events: Floats, confidence: float) -> Intervals:
    """Widen intervals for the mean of k amounts to the exact one for exponential amounts, k·mean / Γ(k)."""
    tail, total = (1 - confidence) / 2, found.mean * events
    low, high = total / scipy.special.gammainccinv(events, tail), total / scipy.special.gammaincinv(events, tail)
    few = events < FEW
    low, high = np.where(few, np.minimum(found.low, low), found.low), np.maximum(found.high, np.where(few, high, 0))
    return Intervals(found.mean, low, high, found.std_error)


def proportion(share: Floats, trials: Numbers, confidence: float) -> Intervals:
    """Clopper and Pearson's exact interval. The number of trials need not be whole."""
    hits, misses, tail = share * trials, (1 - share) * trials, (1 - confidence) / 2
    low = np.where(hits > 0, scipy.special.betaincinv(np.where(hits > 0, hits, 1), misses + 1, tail), 0.0)
    high = np.where(misses > 0, scipy.special.betainccinv(hits + 1, np.where(misses > 0, misses, 1), tail), 1.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        std_error = np.where(np.asarray(trials) > 1, np.sqrt(share * (1 - share) / np.subtract(trials, 1)), np.inf)
    return Intervals(share, low, high, std_error).within(0, 1)


def percentiles(values: Floats, shares: Floats, confidence: float) -> Intervals:
    """Percentiles, with the exact interval between two order statistics; infinite where the sample ends too soon.

    The standard error is half the distance between the order statistics one binomial deviation to either side.
    """
    count, tail = len(values), (1 - confidence) / 2
    ordered = np.concatenate(([-np.inf], np.sort(values), [np.inf]))

    def ranked(ranks: Floats, least: int = 1, most: int = count) -> Floats:
        return ordered[np.clip(ranks, least, most).astype(np.intp)]

    def rank_below(share: Floats) -> Floats:
        """The largest rank r with P(Binomial(count, share) < r) ≤ tail."""
        possible = (1 - share) ** count <= tail
        return np.where(possible, np.floor(scipy.special.bdtrik(tail, count, share)) + 1, 0)

    middle, deviation = np.ceil(count * shares - 1e-9), np.ceil(np.sqrt(count * shares * (1 - shares)))
    std_error = (ranked(middle + deviation) - ranked(middle - deviation)) / 2
    low, high = ranked(rank_below(shares), least=0), ranked(count + 1 - rank_below(1 - shares), most=count + 1)
    return Intervals(ranked(middle), low, high, std_error if count > 1 else np.full_like(shares, np.inf))
