"""Cumulative hazards and survival functions, written apart from the simulator's so that each checks the other."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from analysis.exact.answer import NoExactMethod
from sim.model import distributions as kinds

Floats = NDArray[np.float64]

_POINTS, _WEIGHTS = special.roots_sh_legendre(4)
_HAZARD_LEVELS = np.geomspace(1e-14, 45, 400)
_QUARTILE_HAZARDS = -np.log([0.75, 0.25])
_LARGEST_HAZARD = 1e300  # stands for infinity, so that a difference of two is a number


class TimeDistribution:
    """A time's distribution, in the forms that the methods need."""

    def __init__(self, distribution: kinds.Distribution) -> None:
        self.distribution = distribution
        self.rate = distribution.rate if isinstance(distribution, kinds.Exponential) else None
        self.values: Floats | None = None  # of a discrete distribution, each equally likely
        if isinstance(distribution, kinds.Fixed):
            self.values = np.array([distribution.value], float)
        elif isinstance(distribution, kinds.Empirical):
            self.values = np.array(distribution.values, float)
        self.fixed = float(self.values[0]) if self.values is not None and np.ptp(self.values) == 0 else None

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        """The cumulative hazard H(t) = −ln P(X > t) of a continuous distribution."""
        with np.errstate(all="ignore"):
            hazard = _cumulative_hazard(self.distribution, np.maximum(np.asarray(age, float), 0.0))
        return np.asarray(np.clip(hazard, 0.0, _LARGEST_HAZARD))

    def hazard_gained(self, age: ArrayLike, elapsed: ArrayLike) -> Floats:
        """H(age + elapsed) − H(age)."""
        if self.rate is not None:
            return np.asarray(self.rate * np.maximum(elapsed, 0.0) + np.zeros(np.shape(age)))
        start = self.cumulative_hazard(age)
        if np.any(start > 1e6):
            raise NoExactMethod("a unit reaches an age that it has next to no chance of surviving")
        return np.maximum(self.cumulative_hazard(np.add(age, elapsed)) - start, 0.0)

    def cdf(self, elapsed: ArrayLike, age: ArrayLike = 0.0) -> Floats:
        """P(X ≤ age + elapsed | X > age)."""
        return np.asarray(-np.expm1(-self.hazard_gained(age, elapsed)))

    @cached_property
    def spread(self) -> float:
        """The distance between the quartiles, or less if it is crowded at 0: a grid must be finer than this."""
        if self.values is not None:
            return math.inf
        if self.rate is not None:
            return math.log(3) / self.rate
        low, high = self._ages_at(_QUARTILE_HAZARDS)
        return float(high - low) if high < 1e99 else math.inf

    def mean_survival(self, step: float, cells: int) -> Floats:
        """The mean of P(X > t) over each cell of a lattice."""
        if self.values is None:
            return self._cell_means(step, cells, math.inf, ended=False)
        whole, part = np.divmod(np.minimum(self.values / step, cells), 1.0)
        index = whole.astype(np.intp)
        beyond = len(index) - np.cumsum(np.bincount(index, minlength=cells + 1))
        return np.asarray((beyond + np.bincount(index, part, cells + 1))[:cells] / len(index))

    def shifts(self, step: float, cells: int, before: float = math.inf) -> Floats:
        """The chance that X moves a point, uniform in its cell, on by k cells, and that X < `before`.

        It is E[max(0, 1 − |X/step − k|)], which keeps the mean of X however coarse the lattice is.
        """
        if self.values is not None:
            return np.diff(1 - self.mean_survival(step, cells), prepend=0.0)
        return np.diff(self._cell_means(step, cells, before, ended=True), prepend=0.0)

    def _cell_means(self, step: float, cells: int, cut: float, *, ended: bool) -> Floats:
        """Gauss's rule between the lattice points and the quantiles, so that a narrow distribution is not missed."""
        used = int(min(cells, min(self._knots.max(), cut) / step + 1))
        lattice = step * np.arange(used + 1)
        knots = np.append(self._knots, cut)
        edges = np.union1d(lattice, knots[knots < lattice[-1]])
        widths = np.diff(edges)
        hazard = self.cumulative_hazard(np.minimum(edges[:-1, None] + widths[:, None] * _POINTS, cut))
        pieces = (-np.expm1(-hazard) if ended else np.exp(-hazard)) @ _WEIGHTS * widths
        means = np.full(cells, float(self.cdf(min(lattice[-1], cut))) if ended else 0.0)
        means[:used] = np.add.reduceat(pieces, np.searchsorted(edges, lattice[:-1])) / np.diff(lattice)
        return means

    @cached_property
    def _knots(self) -> Floats:
        corners = [self.distribution.mode] if isinstance(self.distribution, kinds.Triangular) else []
        return np.append(self._ages_at(_HAZARD_LEVELS), corners)

    def _ages_at(self, hazards: Floats) -> Floats:
        low, high = np.full(len(hazards), -230.0), np.full(len(hazards), 230.0)
        for _ in range(48):
            middle = (low + high) / 2
            reached = self.cumulative_hazard(np.exp(middle)) >= hazards
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        return np.asarray(np.exp(high))


def _cumulative_hazard(dist: kinds.Distribution, t: Floats) -> Floats:
    match dist:
        case kinds.Exponential():
            hazard = dist.rate * t
        case kinds.Weibull():
            hazard = (t / dist.scale) ** dist.shape
        case kinds.PowerLaw():
            hazard = dist.rate * t**dist.shape
        case kinds.AdditiveWeibull():
            hazard = (dist.a * t) ** dist.b + (dist.c * t) ** dist.d
        case kinds.Gompertz():
            hazard = dist.a * np.expm1(dist.c * t)
        case kinds.Lognormal():
            hazard = -special.log_ndtr((dist.mu - np.log(t)) / dist.sigma)
        case kinds.Normal():
            hazard = special.log_ndtr(dist.mean / dist.sd) - special.log_ndtr((dist.mean - t) / dist.sd)
        case kinds.Gamma():
            hazard = _from_tails(
                special.gammainc(dist.shape, t / dist.scale), special.gammaincc(dist.shape, t / dist.scale)
            )
        case kinds.Uniform():
            hazard = -np.log1p(-np.clip((t - dist.low) / (dist.high - dist.low), 0, 1))
        case kinds.Triangular():
            from scipy.stats import triang  # slow to import, and seldom needed

            shape = ((dist.mode - dist.low) / (dist.high - dist.low), dist.low, dist.high - dist.low)
            hazard = _from_tails(triang.cdf(t, *shape), triang.sf(t, *shape))
        case kinds.Fixed() | kinds.Empirical():
            raise NoExactMethod("a fixed or empirical life has no hazard")
        case _:
            raise NoExactMethod(f"it has no formula for the {dist.tag} distribution")
    return np.asarray(hazard)


def _from_tails(below: ArrayLike, above: ArrayLike) -> Floats:
    return np.where(np.less(below, 0.5), -np.log1p(np.negative(below)), -np.log(above))
