"""Which part goes in which slot, at fixed costs and chances of failing: dynamic programming over sets of parts."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from analysis.exact.published.arrays import Floats
from analysis.plan.placement.model import Group, Indices

# What a cost and an unreliability are worth: lower is better, and it never falls when either rises.
Score = Callable[[Floats, Floats], Floats]

_EMPTY = -1


def cheapest(costs: Floats) -> Indices:
    """The part in each slot, for the least sum of costs[part, slot]."""
    return np.asarray(linear_sum_assignment(costs.T)[1], dtype=np.intp)


def reduced_costs(costs: Floats) -> tuple[float, Floats]:
    """The least total, and for each [part, slot] an excess: any placement costs at least the total plus its excesses.

    They come from the dual of the assignment problem, whose prices are shortest paths.
    """
    chosen = cheapest(costs)
    own = costs[chosen, np.arange(len(chosen))]
    part_price = np.zeros(len(costs))
    for _ in costs:
        lower = np.minimum(part_price, (costs - (own - part_price[chosen])).min(axis=1))
        if np.array_equal(lower, part_price):
            break
        part_price = lower
    net = costs - part_price[:, None]
    return float(part_price.sum() + net.min(axis=0).sum()), net - net.min(axis=0)


def neighbours(parts: Indices, count: int) -> Indices:
    """Every placement that puts one other of `count` parts in one slot, swapping if that part is in use."""
    slot, part = np.divmod(np.arange(len(parts) * count), count)
    moved = np.where(parts == part[:, None], parts[slot, None], parts)
    moved[np.arange(len(slot)), slot] = part
    return moved


class Filling:
    """Fills the slots in order. It keeps the partial placements that may score below `cutoff` and that no other beats.

    `lost` is the least score that any of those dropped for want of room, beyond `width`, might have reached.
    """

    def __init__(self, layout: Group, costs: Floats, chances: Floats, score: Score, cutoff: float, width: int) -> None:
        self.layout, self.score, self.cutoff, self.width = layout, score, cutoff, width
        self.costs = costs
        self.least, self.excess = reduced_costs(costs)
        self.chances = np.where(np.isfinite(costs), chances, 1.0)
        self.lost = math.inf
        self.work = 0

    def placements(self) -> tuple[Indices, Floats]:
        """The complete placements that remain, best first, and their scores."""
        slots = np.arange(self.costs.shape[1])
        parts, _ = self._fill(self.layout, np.full((1, len(slots)), _EMPTY))
        scores = self.score(
            self.costs[parts, slots].sum(axis=1), self.layout.unreliability(self.chances[parts, slots].T)
        )
        order = np.argsort(scores, kind="stable")
        return parts[order], scores[order]

    def _fill(self, group: Group, parts: Indices) -> tuple[Indices, Indices]:
        """The placements extended over a group, and the row of `parts` from which each came."""
        origin = np.arange(len(parts))
        for member in group.members:
            parts, rows = self._fill(member, parts) if isinstance(member, Group) else self._extend(member, parts)
            kept = self._unbeaten(parts, origin[rows])
            parts, origin = parts[kept], origin[rows][kept]
        return parts, origin

    def _used(self, parts: Indices) -> NDArray[np.bool_]:
        used = np.zeros((len(parts), len(self.costs) + 1), dtype=bool)
        np.put_along_axis(used, parts, True, axis=1)
        return used[:, :-1]

    def _cost(self, parts: Indices, table: Floats) -> Floats:
        return np.asarray(np.where(parts == _EMPTY, 0, table[parts, np.arange(parts.shape[1])]).sum(axis=1))

    def _chances(self, parts: Indices) -> Floats:
        """[slot, placement], with the best part that is still free in each empty slot."""
        chances = self.chances[parts, np.arange(parts.shape[1])].T.copy()
        used = self._used(parts)
        for slot in np.flatnonzero(parts[0] == _EMPTY):
            ranking = np.argsort(self.chances[:, slot])
            chances[slot] = self.chances[ranking, slot][used[:, ranking].argmin(axis=1)]
        return chances

    def _extend(self, slot: int, parts: Indices) -> tuple[Indices, Indices]:
        if not len(parts):
            return parts, np.arange(0)
        rows, part = np.nonzero(~self._used(parts) & np.isfinite(self.costs[:, slot]))
        self.work += len(rows)
        # The system's unreliability is linear in that of one slot.
        chances = self._chances(parts)
        chances[slot] = 0
        sound = self.layout.unreliability(chances)
        chances[slot] = 1
        slope = self.layout.unreliability(chances) - sound
        scores = self.score(
            self.least + self._cost(parts, self.excess)[rows] + self.excess[part, slot],
            sound[rows] + slope[rows] * self.chances[part, slot],
        )
        kept = np.flatnonzero(scores < self.cutoff)
        if len(kept) > self.width:
            kept = kept[np.argsort(scores[kept], kind="stable")]
            self.lost = min(self.lost, float(scores[kept[self.width]]))
            kept = kept[: self.width]
        extended = parts[rows[kept]]
        extended[:, slot] = part[kept]
        return extended, rows[kept]

    def _unbeaten(self, parts: Indices, origin: Indices) -> Indices:
        """Of placements that agree outside the open group and use the same parts, those not worse on both counts."""
        if len(parts) < 2:
            return np.arange(len(parts))
        unreliability = self.layout.unreliability(self._chances(parts))
        keys = np.vstack([np.packbits(self._used(parts), axis=1).T, origin])
        order = np.lexsort((unreliability, self._cost(parts, self.costs), *keys))
        family = np.append(0, np.cumsum(np.diff(keys[:, order]).any(axis=0)))
        # Each family's ranks lie below those of all before it, so one running minimum serves them all.
        rank = np.unique(unreliability, return_inverse=True)[1][order] - family * len(parts)
        return np.asarray(order[np.append(True, rank[1:] < np.minimum.accumulate(rank)[:-1])])
