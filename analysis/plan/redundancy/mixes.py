"""The mixes of types that can fill a subsystem, and how each trades cost against loss."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.exact.published.arrays import Floats, floats
from analysis.plan.redundancy.grades import Grades, loss_of
from sim import RamsimError

MOST_MIXES = 100_000  # of one subsystem


@dataclass(frozen=True, eq=False)
class UnitType:
    """The first axis of each array is the number of units."""

    grades: Grades
    fixed_cost: Floats
    price_factor: Floats  # the cost is fixed_cost + price_factor · price
    uses: Floats  # of each limited column, other than cost
    at_rates: Callable[[float, float], tuple[float, float]]  # strength and price

    @property
    def is_tunable(self) -> bool:
        return len(self.grades.strength) > 1

    def purchase(self, count: int, failure_rate: float, repair_rate: float) -> Purchase:
        strength, price = self.at_rates(failure_rate, repair_rate)
        cost = float(self.fixed_cost[count] + self.price_factor[count] * price)
        return Purchase(self, count, failure_rate, repair_rate, count * strength, cost)


@dataclass(frozen=True)
class Subsystem:
    """The types that a subsystem may use, and the least and most units that it may have."""

    name: str
    types: Sequence[UnitType]
    least: int
    most: int
    may_mix: bool = True


@dataclass(frozen=True)
class Purchase:
    """The units of one type in a design."""

    type: UnitType
    count: int
    failure_rate: float
    repair_rate: float
    strength: float
    cost: float


class Mix:
    """Given counts of each type. Strength is bought along the edges of their hulls, the best value first."""

    def __init__(self, types: Sequence[UnitType], counts: Sequence[int]) -> None:
        self.used = [(kind, n) for kind, n in zip(types, counts, strict=True) if n]
        gains = [n * np.diff(kind.grades.strength) for kind, n in self.used]
        gain = np.concatenate(gains)
        outlay = np.concatenate([kind.price_factor[n] * np.diff(kind.grades.price) for kind, n in self.used])
        order = np.argsort(outlay / gain, kind="stable")
        weakest = sum(n * kind.grades.strength[0] for kind, n in self.used)
        cheapest = sum(kind.fixed_cost[n] + kind.price_factor[n] * kind.grades.price[0] for kind, n in self.used)
        self.owner = np.repeat(np.arange(len(gains)), [len(edges) for edges in gains])[order]
        self.gain, self.slope = gain[order], (outlay / gain)[order]
        self.strength = np.cumsum(np.append(weakest, self.gain))
        self.cost = np.cumsum(np.append(cheapest, outlay[order]))

    def multipliers(self) -> tuple[Floats, Floats]:
        """The multipliers of a unit of loss at which each edge begins and ends to pay: slope · (e^y − 1)."""
        odds = np.expm1(np.minimum(self.strength, 200))
        return self.slope * odds[:-1], self.slope * odds[1:]

    def best_strength(self, multiplier: Floats) -> Floats:
        """The strength with the least cost + multiplier · loss."""
        if not len(self.slope):
            return np.full_like(multiplier, self.strength[0])
        edge = np.minimum(np.searchsorted(self.multipliers()[1], multiplier), len(self.slope) - 1)
        return floats(np.clip(np.log1p(multiplier / self.slope[edge]), self.strength[edge], self.strength[edge + 1]))

    def least_total(self, multiplier: Floats) -> Floats:
        """The least cost + multiplier · loss."""
        strength = self.best_strength(multiplier)
        return floats(np.interp(strength, self.strength, self.cost) + multiplier * loss_of(strength))

    def purchases(self, multiplier: float) -> list[Purchase]:
        """The best rates at this multiplier, with their own strength and cost rather than the hull's."""
        strength = self.best_strength(floats([multiplier]))[0]
        bought = np.where(strength >= self.strength[1:], 1, np.clip((strength - self.strength[:-1]) / self.gain, 0, 1))
        positions = np.bincount(self.owner, bought, len(self.used))
        return [_purchase(kind, n, float(at)) for (kind, n), at in zip(self.used, positions, strict=True)]


def _purchase(kind: UnitType, count: int, position: float) -> Purchase:
    corner, onward = int(position), position % 1
    failure, repair = (
        float(
            rates[corner] * (rates[corner + 1] / rates[corner]) ** onward if onward and rates[corner] else rates[corner]
        )
        for rates in (kind.grades.failure_rate, kind.grades.repair_rate)
    )
    return kind.purchase(count, failure, repair)


def candidate_counts(subsystem: Subsystem) -> list[list[int]]:
    """Counts of each type, leaving out those that others beat in strength, cost and every limited column."""
    types = subsystem.types
    counts = np.zeros((1, len(types)), dtype=np.int64)
    burdens = np.zeros((1, 2 + types[0].uses.shape[1]))
    for index in sorted(range(len(types)), key=lambda i: types[i].is_tunable):
        kind, held = types[index], counts.sum(axis=1)
        room = subsystem.most - held if subsystem.may_mix else np.where(held, 0, subsystem.most)
        if (room + 1).sum() > MOST_MIXES:
            raise RamsimError(
                f"subsystem {subsystem.name} has more than {MOST_MIXES:,} mixes of types to compare; "
                "lower units.max, leave out some types, or set mix: false"
            )
        parent = np.repeat(np.arange(len(counts)), room + 1)
        n = np.concatenate([np.arange(free + 1) for free in room])
        cost = kind.fixed_cost[n] + kind.price_factor[n] * kind.grades.price[0]
        counts = counts[parent]
        counts[:, index] = n
        burdens = burdens[parent] + np.column_stack([-n * kind.grades.strength[0], cost, kind.uses[n]])
        if not kind.is_tunable:
            held = counts.sum(axis=1)
            peers = [np.flatnonzero(held == size) for size in np.unique(held)]
            keep = np.concatenate([group[undominated(burdens[group])] for group in peers])
            counts, burdens = counts[keep], burdens[keep]
    return [row for row in counts.tolist() if sum(row) >= subsystem.least]


def undominated(rows: Floats) -> list[int]:
    """The rows that no other matches or undercuts in every column; of equal rows, the first."""
    left = np.lexsort(rows.T[::-1])
    kept = []
    while len(left):
        kept.append(int(left[0]))
        left = left[(rows[left] < rows[left[0]]).any(axis=1)]
    return kept
