"""Parts with bathtub hazards in a series-parallel system, all renewed every period and repaired minimally between."""

import numpy as np
from numpy.typing import ArrayLike

from analysis.exact.published.arrays import Floats, floats, series_parallel_down

_SAME_INSTANT = 1e-12  # as in a simulation, a renewal this close to the end of the span happens


def cumulative_hazard(time: ArrayLike, a: ArrayLike, b: ArrayLike, c: ArrayLike, d: ArrayLike) -> Floats:
    """The additive Weibull distribution: H(t) = (a·t)^b + (c·t)^d."""
    t = floats(time)
    return floats((floats(a) * t) ** floats(b) + (floats(c) * t) ** floats(d))


def bathtub_bottom(a: ArrayLike, b: ArrayLike, c: ArrayLike, d: ArrayLike) -> Floats:
    """The age of least hazard, for b > 1 > d: t0 = (d(1−d)·c^d / (b(b−1)·a^b))^(1/(b−d))."""
    a, b, c, d = floats(a), floats(b), floats(c), floats(d)
    return floats((d * (1 - d) * c**d / (b * (b - 1) * a**b)) ** (1 / (b - d)))


def costed_span(period: ArrayLike, bottom: ArrayLike, life_span: ArrayLike) -> Floats:
    """The time over which the paper counts costs: T* = t0 if t < t0, else T − t0."""
    return floats(np.where(floats(period) < floats(bottom), floats(bottom), floats(life_span) - floats(bottom)))


def renewals(period: ArrayLike, span: ArrayLike) -> Floats:
    """The renewals within a span, one at its very end included: floor(T*/t)."""
    return floats(np.floor(floats(span) / floats(period) * (1 + _SAME_INSTANT)))


def part_cost(
    period: ArrayLike, span: ArrayLike, hazard: ArrayLike, *, install: ArrayLike, pm: ArrayLike, repair: ArrayLike
) -> Floats:
    """The paper's cost of one part in one slot: install + pm·floor(T*/t) + repair·H(t)·T*/t.

    `hazard` is H(t). The system's cost is the sum over its parts.
    """
    failures = floats(hazard) * floats(span) / floats(period)
    return floats(floats(install) + floats(pm) * renewals(period, span) + floats(repair) * failures)


def true_failures(period: ArrayLike, span: ArrayLike, a: ArrayLike, b: ArrayLike, c: ArrayLike, d: ArrayLike) -> Floats:
    """A part's expected failures: k·H(t) + H(T* − k·t), with k = floor(T*/t).

    The paper charges the last, unfinished period in proportion to its length; the two agree when t divides T*.
    """
    whole = renewals(period, span)
    rest = np.maximum(floats(span) - whole * floats(period), 0)
    return floats(whole * cumulative_hazard(period, a, b, c, d) + cumulative_hazard(rest, a, b, c, d))


def unreliability(hazard: ArrayLike, subsystem: ArrayLike) -> Floats:
    """The chance of failing within a period with no repair: 1 − R = 1 − Π_subsystems (1 − Π_slots (1 − e^(−H))).

    `hazard` has each slot's H(t) along its last axis, and `subsystem` labels each slot.
    """
    return series_parallel_down(-np.expm1(-floats(hazard)), subsystem)


def reliability(hazard: ArrayLike, subsystem: ArrayLike) -> Floats:
    """R = 1 − `unreliability`."""
    return floats(1 - unreliability(hazard, subsystem))


def weighted_objective(
    weight: ArrayLike, cost: ArrayLike, reliability: ArrayLike, *, least_cost: float, best_reliability: float
) -> Floats:
    """What the paper minimises: w·cost/least cost + (1 − w)·(1 − R)/(1 − best R)."""
    w = floats(weight)
    return floats(w * floats(cost) / least_cost + (1 - w) * (1 - floats(reliability)) / (1 - best_reliability))
