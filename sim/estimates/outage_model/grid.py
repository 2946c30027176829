"""The times and lengths at which the outage model is worked out."""

import functools
from dataclasses import dataclass

import numpy as np

from sim.estimates.moments import Floats
from sim.model.distributions import Distribution, Fixed

_LENGTHS = np.concatenate(([0.0], 2 ** (np.arange(-68, 1) / 2)))  # as shares of the horizon
_POINTS = _LENGTHS[:-1, None] + np.diff(_LENGTHS)[:, None] * (np.arange(4) + 0.5) / 4
_KNOTS = np.linspace(0.0, 1.0, 13)
_TIMES = 6


@dataclass(frozen=True)
class Grid:
    """Counts of events are given at the `knots`. Chances are shaped (times, lengths), for each length but the last."""

    horizon: float
    warm_up: float

    @functools.cached_property
    def knots(self) -> Floats:
        return self.horizon * _KNOTS

    @functools.cached_property
    def lengths(self) -> Floats:
        return self.horizon * _LENGTHS

    @functools.cached_property
    def widths(self) -> Floats:
        return np.diff(self.lengths)

    @functools.cached_property
    def points(self) -> Floats:
        """A few lengths between each two `lengths`."""
        return np.asarray(self.horizon * _POINTS)

    def lasting(self, time: Distribution, stretch: float = 1.0, shift: float = 0.0) -> Floats:
        """The mean between each two lengths s of P(stretch × time − shift > s).

        A stop that takes no time is still a stop, so without a shift each reaches the first length.
        """
        if isinstance(time, Fixed):
            survival = np.minimum(np.maximum(stretch * time.value - shift - self.lengths[:-1], 0.0) / self.widths, 1.0)
        else:
            survival = 1.0 - time.cdf((self.points + shift) / stretch).sum(axis=1) / _POINTS.shape[1]
        survival[0] = survival[0] if shift else 1.0
        return np.asarray(survival)

    def events_ago(self, counts: Floats) -> Floats:
        """The expected events that came between each two lengths before each time."""
        found: Floats = (counts[1:] - counts[:-1]) @ _shares(self.warm_up / self.horizon)
        return found.reshape(_TIMES, -1)

    def ongoing(self, counts: Floats, lasting: Floats) -> Floats:
        """The expected stops that last from t − s to t: ∫ P(stop > y) dM(t − y), over y from s to t."""
        return sum_of_longer(self.events_ago(counts) * lasting)

    def mean_length(self, lasting: Floats) -> float:
        return float((lasting * self.widths).sum())

    def excess(self, chances: Floats) -> Floats:
        """The expected time in outages beyond each length, from the chance of being down from t − s to t."""
        found = np.zeros((*chances.shape[:-2], len(_LENGTHS)))
        found[..., :-1] = chances.sum(axis=-2) * ((self.horizon - self.warm_up) / _TIMES)
        return np.maximum.accumulate(found[..., ::-1], axis=-1)[..., ::-1]


def sum_of_longer(amounts: Floats) -> Floats:
    return amounts[..., ::-1].cumsum(axis=-1)[..., ::-1]


def either(first: Floats, second: Floats) -> Floats:
    """The chance of one or both of two independent events."""
    return first + second * (1.0 - first)


def any_of(expected: Floats) -> Floats:
    """The chance of at least one event of a Poisson count."""
    return -np.expm1(-expected)


@functools.lru_cache(maxsize=16)
def _shares(warm_up: float) -> Floats:
    """The share of the time between each two knots that lies between each two lengths before each time."""
    times = warm_up + (1.0 - warm_up) * (np.arange(_TIMES) + 0.5) / _TIMES
    ago = times[:, None] - _KNOTS[:, None, None]
    overlap = np.minimum(ago[:-1], _LENGTHS[1:]) - np.maximum(ago[1:], _LENGTHS[:-1])
    shares: Floats = np.maximum(overlap, 0.0) * (len(_KNOTS) - 1)
    return shares.reshape(len(shares), -1)
