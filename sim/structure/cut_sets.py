"""Families of minimal cut sets, held as zero-suppressed decision diagrams."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass

NO_SET, EMPTY_SET = 0, 1


@dataclass(frozen=True)
class CutSetDiagram:
    """Minimal cut sets as a zero-suppressed diagram: each path from the root to node 1 is one set.

    Node 0 is "no set" and node 1 is "the empty set"; both have the level `len(order)`. A child's number is below its
    parent's.
    """

    order: tuple[int, ...]  # the leaf at each level, from the top level down
    levels: tuple[int, ...]  # of each node
    with_leaf: tuple[int, ...]
    without_leaf: tuple[int, ...]
    root: int

    def count(self) -> int:
        """The number of sets."""
        counts = [0, 1]
        for with_leaf, without_leaf in zip(self.with_leaf[2:], self.without_leaf[2:], strict=True):
            counts.append(counts[with_leaf] + counts[without_leaf])
        return counts[self.root]

    def cheapest(self, costs: Sequence[float], limit: int) -> list[tuple[int, ...]]:
        """Up to `limit` sets of finite cost, as levels, cheapest first. `costs` is by level."""
        least = [math.inf, 0.0]
        for node in range(2, len(self.levels)):
            least.append(min(costs[self.levels[node]] + least[self.with_leaf[node]], least[self.without_leaf[node]]))
        found: list[tuple[int, ...]] = []
        heap: list[tuple[float, int, float, tuple[int, ...]]] = [(least[self.root], self.root, 0.0, ())]
        while heap and heap[0][0] < math.inf and len(found) < limit:
            _, node, spent, chosen = heapq.heappop(heap)
            while node != EMPTY_SET:  # take the cheaper branch, and keep the other for later
                level, with_leaf, without_leaf = self.levels[node], self.with_leaf[node], self.without_leaf[node]
                taken = (spent + costs[level] + least[with_leaf], with_leaf, spent + costs[level], (*chosen, level))
                left = (spent + least[without_leaf], without_leaf, spent, chosen)
                (_, node, spent, chosen), other = sorted((taken, left))
                if other[0] < math.inf:
                    heapq.heappush(heap, other)
            found.append(chosen)
        return found


class CutSetBuilder:
    """Makes a `CutSetDiagram` from the bottom up, with each node once."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[int, int, int], int] = {}

    def __len__(self) -> int:
        return len(self._numbers) + 2

    def node(self, level: int, with_leaf: int, without_leaf: int) -> int:
        if with_leaf == NO_SET:
            return without_leaf
        return self._numbers.setdefault((level, with_leaf, without_leaf), len(self))

    def finish(self, order: Sequence[int], root: int) -> CutSetDiagram:
        ends = [(len(order), end, end) for end in (NO_SET, EMPTY_SET)]
        levels, with_leaf, without_leaf = zip(*ends, *self._numbers, strict=True)
        return CutSetDiagram(tuple(order), levels, with_leaf, without_leaf, root)


def all_choices(size: int, members: int) -> CutSetDiagram:
    """Every set of `size` out of so many members. It has size × (members − size + 1) inner nodes."""
    builder = CutSetBuilder()
    rest = {0: EMPTY_SET}  # by how many of the later members are in the set
    for level in reversed(range(members)):
        counts = range(max(1, size - level), min(size, members - level) + 1)
        rest = {0: EMPTY_SET} | {k: builder.node(level, rest[k - 1], rest.get(k, NO_SET)) for k in counts}
    return builder.finish(range(members), rest.get(size, NO_SET))
