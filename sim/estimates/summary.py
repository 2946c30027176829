"""A bounded summary of any number of histories, the same to the last bit however they were split into pieces.

Histories are reduced in leaves, whose size depends on the plant alone, and the leaves are merged by a fixed binary
tree over their positions. A piece is a whole branch of that tree, or a part of one leaf, which travels as it is.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from sim.engines.histories import CURVE_POINTS, Histories, SystemTotal
from sim.engines.limits import INSTANT
from sim.engines.simpy import PolicyHistories
from sim.estimates.moments import Floats, Moments
from sim.estimates.quantities import Quantities
from sim.model.plant import Plant

SAMPLE_SIZE = 100_000  # the first histories, from which percentiles are taken
SAMPLED = [SystemTotal.DOWNTIME, SystemTotal.COST]

_LEAF_CELLS = 2**17  # fits the processor's cache, yet outweighs the cost of calling numpy
_SMALLEST_LEAF = 16

Counts = NDArray[np.int64]


def leaf_size(quantities: Quantities) -> int:
    return max(_SMALLEST_LEAF, power_of_two_within(_LEAF_CELLS / quantities.width))


def power_of_two_within(limit: float) -> int:
    return 1 << (max(int(limit), 1).bit_length() - 1)


def _no_counts() -> Counts:
    return np.zeros(CURVE_POINTS, np.int64)


@dataclass(frozen=True)
class Summary:
    """Consecutive histories. It can be pickled, and never changes."""

    count: int = 0
    events: int = 0
    branches: tuple[Moments, ...] = ()  # largest first
    loose_rows: tuple[Floats, ...] = ()  # of the unfinished leaf
    sample: tuple[Floats, ...] = ()  # each shaped (histories, SAMPLED)
    down_counts: Counts = field(default_factory=_no_counts)
    first_failure_counts: Counts = field(default_factory=_no_counts)  # since the curve's previous time
    dearest_orders: tuple[float, ...] | None = None  # by unit, the highest cost that a policy ordered; None without one

    @classmethod
    def of(cls, histories: Histories, quantities: Quantities, position: int) -> Summary:
        """Summarise a piece that has `position` histories before it."""
        rows, leaf = histories.rows, leaf_size(quantities)
        whole = len(rows) - len(rows) % leaf
        branches: tuple[Moments, ...] = ()
        for start in range(0, whole, leaf):
            branches = _grown(branches, _moments(rows[start : start + leaf], quantities), quantities)
        return cls(
            count=len(rows),
            events=int(rows[:, SystemTotal.EVENTS].sum()),
            branches=branches,
            loose_rows=(rows[whole:].copy(),) if whole < len(rows) else (),
            sample=(rows[: SAMPLE_SIZE - position, SAMPLED],) if position < SAMPLE_SIZE else (),
            down_counts=histories.down_counts,
            first_failure_counts=_first_failure_counts(rows[:, SystemTotal.FIRST_FAILURE], quantities.plant),
            dearest_orders=histories.dearest_orders if isinstance(histories, PolicyHistories) else None,
        )

    def followed_by(self, piece: Summary, quantities: Quantities) -> Summary:
        """Add the next piece, whose size must be a power of two that divides `count`."""
        if piece.count.bit_count() != 1 or self.count % piece.count:
            raise ValueError(f"a piece of {piece.count} histories cannot follow {self.count}")
        count, branches, loose_rows = self.count + piece.count, self.branches, self.loose_rows + piece.loose_rows
        if piece.branches:
            branches = _grown(branches, piece.branches[0], quantities)
        elif count % leaf_size(quantities) == 0:
            branches = _grown(branches, _moments(np.concatenate(loose_rows), quantities), quantities)
            loose_rows = ()
        return Summary(
            count,
            self.events + piece.events,
            branches,
            loose_rows,
            self.sample + piece.sample,
            self.down_counts + piece.down_counts,
            self.first_failure_counts + piece.first_failure_counts,
            _dearer(self.dearest_orders, piece.dearest_orders),
        )

    def moments(self, quantities: Quantities) -> Moments:
        parts = list(self.branches)
        if self.loose_rows:
            parts.append(_moments(np.concatenate(self.loose_rows), quantities))
        return reduce(lambda a, b: a.merged(b, quantities.pairs), parts)


def _dearer(a: tuple[float, ...] | None, b: tuple[float, ...] | None) -> tuple[float, ...] | None:
    return b if a is None else a if b is None else tuple(map(max, a, b))


def _moments(rows: Floats, quantities: Quantities) -> Moments:
    return Moments.of(quantities.of(rows), quantities.pairs)


def _grown(branches: tuple[Moments, ...], new: Moments, quantities: Quantities) -> tuple[Moments, ...]:
    """Add a branch and merge those of equal size, as a binary counter carries."""
    while branches and branches[-1].count == new.count:
        branches, new = branches[:-1], branches[-1].merged(new, quantities.pairs)
    return (*branches, new)


def _first_failure_counts(first_failures: Floats, plant: Plant) -> Counts:
    times = first_failures[first_failures >= 0] * (1 - INSTANT)
    steps = np.ceil((times - plant.warm_up) * ((CURVE_POINTS - 1) / (plant.horizon - plant.warm_up)))
    return np.bincount(np.clip(steps, 0, CURVE_POINTS - 1).astype(np.intp), minlength=CURVE_POINTS)
