"""The front of availability and cost, between its cheapest design and its most available."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from analysis.exact.published.arrays import Floats, floats
from analysis.plan.redundancy.mixes import undominated
from analysis.plan.redundancy.search import Design, Search

_TUNABLE_POINTS, _FIXED_POINTS = 40, 200
_ROUND_NUMBERS = ((1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9), (1, 1.5, 2, 3, 5, 7), (1, 2, 3, 5), (1, 3), (1,))
_JUST_UNDER = 1 - 1e-7  # so that rounding never lifts a point above its round number
_CHEAPER = 1 - 1e-6


def trace_front(search: Search, limits: Floats, cheapest: Design, best: Design, points: int | None) -> list[Design]:
    """The designs of the front, the cheapest first."""
    if search.is_tunable:
        losses = _round_losses(best, cheapest, (points or _TUNABLE_POINTS) - 2)
        between: Iterator[Design | None] = (search.least_cost(limits, loss) for loss in losses)
    else:
        between = _step_down(search, limits, cheapest, best, (points or _FIXED_POINTS) - 2)
    designs = [cheapest, best]
    with search.clock.stoppable():
        while not search.clock.must_stop() and (design := next(between, None)):
            designs.append(design)
    figures = floats([[float(f"{x:.12g}") for x in (design.cost, design.loss)] for design in designs])
    return [designs[i] for i in undominated(figures)]


def _step_down(search: Search, limits: Floats, cheapest: Design, best: Design, count: int) -> Iterator[Design | None]:
    """The best design that is cheaper than the last. Steps are no finer than the points that are left allow."""
    last = best
    for left in range(count, 0, -1):
        budget = min(last.cost * _CHEAPER, last.cost - (last.cost - cheapest.cost) / left)
        if last.cost * _CHEAPER <= cheapest.cost:
            return
        found = search.least_loss(limits, max(budget, cheapest.cost))
        if found is None or found.loss > cheapest.loss:
            return
        yield (last := found)


def _round_losses(best: Design, cheapest: Design, count: int) -> list[float]:
    """Losses at round unavailabilities, in an order that covers the range early in case time runs out."""
    low, high = max(best.unavailability, 1e-300), cheapest.unavailability
    if high * _JUST_UNDER <= low:
        return []
    decades = range(math.floor(math.log10(low)), 1)
    choices = (
        [u for e, m in itertools.product(decades, leading) if low < (u := m * 10.0**e) * _JUST_UNDER and u < high]
        for leading in _ROUND_NUMBERS
    )
    targets = next((found for found in choices if len(found) <= count), [])
    if len(targets) < count / 3:
        targets = np.geomspace(low, high, count + 2)[1:-1].tolist()
    order = sorted(range(len(targets)), key=lambda i: -((i + 1) & -(i + 1)))
    return [-math.log1p(-targets[i] * _JUST_UNDER) for i in order]
