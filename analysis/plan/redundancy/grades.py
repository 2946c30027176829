"""The qualities in which a type of unit is worth buying.

A unit that is down with chance q has the strength y = −ln q. Strengths add over units in parallel. A subsystem of
strength y has the loss −ln(1 − e^(−y)), and losses add over subsystems in series: availability is e^(−Σ loss).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.exact.published.allocation import unit_unavailability
from analysis.exact.published.arrays import Floats, floats

_NEVER_DOWN = 1e-300  # keeps the strength of a perfect unit finite
_LOG_STEP = 0.01  # between neighbouring rates of the grid
_MOST_STEPS = 400


def strength_of(down: ArrayLike) -> Floats:
    return floats(-np.log(np.clip(floats(down), _NEVER_DOWN, 1 - 2**-53)))


def loss_of(strength: ArrayLike) -> Floats:
    y = floats(strength)
    return floats(np.where(y < 1, -np.log(-np.expm1(-y)), -np.log1p(-np.exp(-np.maximum(y, 1)))))


@dataclass(frozen=True)
class Grades:
    """The corners of the lower convex hull of price against strength, cheapest first."""

    strength: Floats
    price: Floats
    failure_rate: Floats
    repair_rate: Floats
    floor: float = 1.0  # no rates within the bounds cost less than this share of the hull


def fixed_grade(reliability: float) -> Grades:
    return Grades(strength_of([1 - reliability]), np.zeros(1), np.zeros(1), np.zeros(1))


def rate_grades(
    time: float,
    failure_rates: tuple[float, float],
    repair_rates: tuple[float, float],
    price: Callable[[Floats, Floats], Floats],
    powers: tuple[float, float],
) -> Grades:
    """The hull of a geometric grid of rates. `price` is a sum of a power of λ and a power of μ.

    Strength is convex in (ln λ, ln μ), so inside a cell it is at most the blend of the corners'. A power k over a step
    δ is at least e^(−(kδ)²/8) of its blend (Hoeffding's lemma), which gives `floor`.
    """
    (failures, failure_step), (repairs, repair_step) = _grid(*failure_rates), _grid(*repair_rates)
    failure, repair = (axis.ravel() for axis in np.meshgrid(failures, repairs))
    strength, prices = strength_of(unit_unavailability(time, failure, repair)), price(failure, repair)
    corners = _lower_hull(strength, prices)
    widest = max(abs(powers[0]) * failure_step, abs(powers[1]) * repair_step)
    return Grades(strength[corners], prices[corners], failure[corners], repair[corners], math.exp(-(widest**2) / 8))


def _grid(low: float, high: float) -> tuple[Floats, float]:
    if low == high:
        return floats([low]), 0.0
    span = math.log(high / low)
    steps = min(math.ceil(span / _LOG_STEP), _MOST_STEPS)
    return floats(np.geomspace(low, high, steps + 1)), span / steps


def _lower_hull(strength: Floats, price: Floats) -> list[int]:
    order = np.lexsort((price, -strength))
    cheapest_stronger = np.minimum.accumulate(np.append(np.inf, price[order]))[:-1]
    x, y = strength.tolist(), price.tolist()
    hull: list[int] = []
    for c in order[price[order] < cheapest_stronger][::-1].tolist():
        while len(hull) > 1:
            a, b = hull[-2:]
            if (y[b] - y[a]) / (x[b] - x[a]) < (y[c] - y[b]) / (x[c] - x[b]):
                break
            hull.pop()
        hull.append(c)
    return hull
