"""Redundancy allocation with mixed types, repairable or not, after Ahmadi and Zoulfaghari (2016).

Our copy of the paper has lost its equations for each type, so these are our reading. `scale` is the s of e^(n/s).
The costs, weights and volumes are for the n units of one type, and are 0 when n is 0: a design's is their sum.
"""

import numpy as np
from numpy.typing import ArrayLike

from analysis.exact.published.arrays import Floats, floats, series_parallel_down


def unit_unavailability(time: ArrayLike, failure_rate: ArrayLike, repair_rate: ArrayLike = 0.0) -> Floats:
    """The chance that a unit, new at 0, is down at t: λ/(λ+μ) · (1 − e^(−(λ+μ)t)). With μ = 0 it is never repaired."""
    total = floats(failure_rate) + floats(repair_rate)
    return floats(floats(failure_rate) / np.where(total > 0, total, 1) * -np.expm1(-total * floats(time)))


def unavailability(count: ArrayLike, unit_down: ArrayLike, subsystem: ArrayLike) -> Floats:
    """The chance that the system is down: 1 − Π_subsystems (1 − Π_types q^n), where q is `unit_down`.

    Types lie along the last axis, and `subsystem` labels each.
    """
    return series_parallel_down(floats(unit_down) ** floats(count), subsystem)


def unrepaired_cost(
    count: ArrayLike, failure_rate: ArrayLike, *, alpha: ArrayLike, beta: ArrayLike, scale: float
) -> Floats:
    """The cost of units that are never repaired: alpha · (1/λ)^beta · (n + e^(n/s))."""
    n = floats(count)
    return floats(np.where(n > 0, floats(alpha) * floats(failure_rate) ** -floats(beta) * (n + np.exp(n / scale)), 0))


def repairable_cost(
    count: ArrayLike,
    failure_rate: ArrayLike,
    repair_rate: ArrayLike,
    *,
    a: ArrayLike,
    p: ArrayLike,
    b: ArrayLike,
    q: ArrayLike,
) -> Floats:
    """The cost of repairable units: n · (a·λ^p + b·μ^q)."""
    each = floats(a) * floats(failure_rate) ** floats(p) + floats(b) * floats(repair_rate) ** floats(q)
    return floats(floats(count) * each)


def weight(count: ArrayLike, unit_weight: ArrayLike, *, scale: float) -> Floats:
    """The weight of units with their connections: weight · n · e^(n/s)."""
    n = floats(count)
    return floats(floats(unit_weight) * n * np.exp(n / scale))


def volume(count: ArrayLike, unit_volume: ArrayLike) -> Floats:
    """The room that units take: volume · n²."""
    return floats(floats(unit_volume) * floats(count) ** 2)
