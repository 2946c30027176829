"""Branch and bound on the period, with the placements bounded within each range of periods."""

import heapq
import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.exact.published.arrays import Floats
from analysis.plan.clock import SearchClock
from analysis.plan.placement.assignment import Filling, cheapest, neighbours
from analysis.plan.placement.model import CLEARANCE, Indices, Model

_WIDTH = 3_000_000  # partial placements kept at once, times the size of the table
_MAX_WORK = 1_500_000_000  # partial placements tried in one search, times the slots
_MAX_RANGES = 20_000
_NOISE = 100 * CLEARANCE  # a smaller gain could come from creeping up on a jump


class Design(NamedTuple):
    """A placement and a period, with their cost and unreliability."""

    parts: tuple[int, ...]  # by slot
    period: float
    cost: float
    unreliability: float


@dataclass
class Goal:
    """The least weighted sum of cost and unreliability within limits, and the best design so far."""

    cost_weight: float
    unreliability_weight: float
    max_cost: float
    max_unreliability: float
    tolerance: float
    best: Design | None = None
    value: float = math.inf

    @property
    def cutoff(self) -> float:
        """What could not score below this is not worth a look."""
        return self.value * (1 - self.tolerance)

    def allows(self, cost: Floats, unreliability: Floats) -> NDArray[np.bool_]:
        return np.asarray((cost <= self.max_cost) & (cost < math.inf) & (unreliability <= self.max_unreliability))

    def score(self, cost: Floats, unreliability: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            total = self.cost_weight * cost + self.unreliability_weight * unreliability
        return np.where(self.allows(cost, unreliability), total, math.inf)

    def offer(self, model: Model, parts: Indices, periods: Floats) -> bool:
        """Try each placement at each period, and say whether that helped."""
        cost, unreliability = model.evaluate(parts, periods)
        scores = self.score(cost, unreliability)
        at = np.unravel_index(np.argmin(scores), scores.shape)
        if not scores[at] < self.value * (1 - _NOISE):
            return False
        self.best = Design(
            tuple(parts[at[1]].tolist()), float(periods[at[0]]), float(cost[at]), float(unreliability[at])
        )
        self.value = float(scores[at])
        return True


@dataclass
class Front(Goal):
    """Designs that come within the tolerance of any other, in both cost and unreliability."""

    designs: list[Design] = field(default_factory=list)  # the most reliable first
    value: float = 1.0

    def __post_init__(self) -> None:
        self._keep(self.designs)

    def _keep(self, designs: list[Design]) -> None:
        kept: list[Design] = []
        for design in sorted(designs, key=lambda d: (d.unreliability, d.cost)):
            if not kept or design.cost < kept[-1].cost:
                kept.append(design)
        self.designs = kept
        self._steps = np.array([d.unreliability for d in kept]), np.array([math.inf, *(d.cost for d in kept)])

    def score(self, cost: Floats, unreliability: Floats) -> Floats:
        """The cost, as a share of that of the cheapest known design that is about as reliable."""
        edges, costs = self._steps
        known = costs[np.searchsorted(edges, unreliability * (1 + self.tolerance), side="right")]
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.where(self.allows(cost, unreliability) & (known > 0), cost / known, math.inf)

    def offer(self, model: Model, parts: Indices, periods: Floats) -> bool:
        cost, unreliability = model.evaluate(parts, periods)
        before = self.designs
        for t in range(len(periods)):
            fresh = np.flatnonzero(self.score(cost[t], unreliability[t]) < self.cutoff)
            if fresh.size:
                period = float(periods[t])
                found = [
                    (tuple(parts[i].tolist()), period, float(cost[t, i]), float(unreliability[t, i])) for i in fresh
                ]
                self._keep([*self.designs, *map(Design._make, found)])
        return self.designs is not before


def search(model: Model, goal: Goal, low: float, high: float, clock: SearchClock) -> float:
    """Improve the goal over periods from `low` to `high`, and return a lower bound on every design's score."""
    goal.offer(model, cheapest(model.least(low, high)[0])[None], np.geomspace(low, high, 200).clip(low, high))
    ranges = [(_quick_bound(model, goal, low, high), low, high)]
    unsettled, work = math.inf, 0
    with clock.stoppable():
        for _ in range(_MAX_RANGES):
            if not ranges or ranges[0][0] >= goal.cutoff or work > _MAX_WORK or clock.must_stop():
                break
            inherited, start, end = ranges[0]
            bound, effort = _examine(model, goal, start, end, clock)
            bound, work = max(bound, inherited), work + effort
            narrow = end <= start * (1 + CLEARANCE)
            halves = [] if narrow or bound >= goal.cutoff else model.halves(start, end)
            for half in halves:
                heapq.heappush(ranges, (max(bound, _quick_bound(model, goal, *half)), *half))
            if narrow:
                unsettled = min(unsettled, bound)
            ranges.remove((inherited, start, end))  # only now, so that an interruption loses no range
            heapq.heapify(ranges)
    bound = min(unsettled, goal.cutoff, *(r[0] for r in ranges))
    _polish(model, goal, low, high)
    return min(bound, goal.value)


def _quick_bound(model: Model, goal: Goal, low: float, high: float) -> float:
    """The cheapest placement's cost, with the best part's reliability in every slot."""
    costs, chances = model.least(low, high)
    cost = costs[cheapest(costs), np.arange(costs.shape[1])].sum()
    return float(goal.score(cost, model.layout.unreliability(np.where(np.isfinite(costs), chances, 1).min(axis=0))))


def _examine(model: Model, goal: Goal, low: float, high: float, clock: SearchClock) -> tuple[float, int]:
    """Offer the promising designs of a range. Returns a bound for those that may beat the cutoff, and the work done."""
    if (quick := _quick_bound(model, goal, low, high)) >= goal.cutoff:
        return quick, 0
    costs, chances = model.least(low, high)
    periods = np.linspace(low, high, 3)
    filling = Filling(model.layout, costs, chances, goal.score, goal.cutoff, _width(costs.size, low, high))
    parts, scores = filling.placements()
    improved = goal.offer(model, np.vstack([parts[:2000], cheapest(costs)]), periods)
    while improved and goal.best and not clock.must_stop():
        improved = goal.offer(model, neighbours(np.array(goal.best.parts), len(costs)), np.array([goal.best.period]))
        improved |= _polish(model, goal, low, high)
    return min(filling.lost, float(scores.min(initial=math.inf))), filling.work * costs.shape[1]


def _width(cells: int, low: float, high: float) -> int:
    width = max(_WIDTH // cells, 100)
    return min(width, 300) if high > 1.2 * low else width  # a wide range is rarely settled, however hard one looks


def _polish(model: Model, goal: Goal, low: float, high: float) -> bool:
    """Tune the best design's period on ever finer grids."""
    before = goal.value
    for reach in 10.0 ** -np.arange(1, 8):
        if goal.best:
            periods = goal.best.period * (1 + reach * np.linspace(-1, 1, 21))
            goal.offer(model, np.array([goal.best.parts]), periods.clip(low, high))
    return goal.value < before
