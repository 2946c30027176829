"""A binary decision diagram of the system: exact for independent parts in any structure."""

import sys
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from analysis.exact.answer import NoExactMethod
from analysis.exact.distributions import Floats
from sim.model.plant import INLET, OUTLET, Plant, PlantBlock, Structure

DOWN, UP = 0, 1
MOST_STEPS = 400_000
_NUMBERS_AT_ONCE = 4_000_000


class DecisionDiagram:
    """The system's structure function, as a binary decision diagram.

    `parts` lists the plant's nodes that it asks about: the units, and any blocks given as `whole`.
    `causes` gives, for a unit, further nodes of `whole` that must be up for it to be up.

    Chances come as two arrays, `up` and `down`, shaped (parts, cases). Neither is found as 1 minus the other, so a
    chance of 1e-12 keeps its digits.
    """

    def __init__(
        self, plant: Plant, whole: Collection[int] = (), causes: Mapping[int, Sequence[int]] | None = None
    ) -> None:
        self.parts: list[int] = []
        self._plant, self._whole, self._causes = plant, whole, causes or {}
        self._nodes = [(sys.maxsize, end, end) for end in (DOWN, UP)]  # (part, if up, if down)
        self._unique: dict[tuple[int, int, int], int] = {}
        self._choices: dict[tuple[int, int, int], int] = {}
        self._built: dict[int, int] = {}
        try:
            self._root = self._build(plant.system)
        except RecursionError:
            raise NoExactMethod("the structure is too deep for a decision diagram") from None
        self._order = self._reachable()

    def __len__(self) -> int:
        return len(self._order)

    @property
    def is_series(self) -> bool:
        """Whether the system is up just when every part is."""
        return len(self) == len(self.parts) and all(self._nodes[node][2] == DOWN for node in self._order)

    def chances(self, up: Floats, down: Floats) -> tuple[Floats, Floats]:
        """That the system is up, and that it is down."""
        both = np.hstack([self._upwards(up[:, cases], down[:, cases])[self._root] for cases in self._batches(up)])
        return both[0], both[1]

    def birnbaum(self, up: Floats, down: Floats) -> Floats:
        """Each part's importance: P(system up | part up) − P(system up | part down)."""
        return np.hstack([self._downwards(up[:, cases], down[:, cases]) for cases in self._batches(up)])

    def _batches(self, up: Floats) -> Iterator[slice]:
        size = max(1, _NUMBERS_AT_ONCE // (len(self) + 1))
        return (slice(start, start + size) for start in range(0, up.shape[1], size))

    def _upwards(self, up: Floats, down: Floats) -> dict[int, Floats]:
        ones = np.ones(up.shape[1])
        chances = {UP: np.array([ones, 0 * ones]), DOWN: np.array([0 * ones, ones])}
        for node in self._order:
            part, high, low = self._nodes[node]
            chances[node] = up[part] * chances[high] + down[part] * chances[low]
        return chances

    def _downwards(self, up: Floats, down: Floats) -> Floats:
        chances = self._upwards(up, down)
        importance = np.zeros(up.shape)
        reach: dict[int, Floats] = {self._root: np.ones(up.shape[1])}
        for node in reversed(self._order):
            part, high, low = self._nodes[node]
            (high_up, high_down), (low_up, low_down) = chances[high], chances[low]
            here = reach.pop(node)
            importance[part] += here * np.where(low_down < high_up, low_down - high_down, high_up - low_up)
            reach[high] = reach.get(high, 0.0) + here * up[part]
            reach[low] = reach.get(low, 0.0) + here * down[part]
        return importance

    def _reachable(self) -> list[int]:
        wanted = {self._root}
        for node in range(self._root, UP, -1):
            if node in wanted:
                wanted.update(self._nodes[node][1:])
        return sorted(wanted - {UP, DOWN})

    def _build(self, node: int) -> int:
        if node not in self._built:
            if node < len(self._plant.units) or node in self._whole:
                causes = [self._build(cause) for cause in self._causes.get(node, ())]
                self.parts.append(node)
                self._built[node] = self._at_least(
                    len(causes) + 1, [*causes, self._node(len(self.parts) - 1, UP, DOWN)]
                )
            else:
                block = self._plant.blocks[node - len(self._plant.units)]
                members = [self._build(member) for member in block.members]
                is_network = block.structure is Structure.NETWORK
                self._built[node] = self._path(block, members) if is_network else self._at_least(block.need, members)
        return self._built[node]

    def _at_least(self, need: int, members: Sequence[int]) -> int:
        rest = {0: UP}  # by how many of the later members must be up
        for position in reversed(range(len(members))):
            counts = range(max(1, need - position), min(need, len(members) - position) + 1)
            rest = {0: UP} | {k: self._choose(members[position], rest[k - 1], rest.get(k, DOWN)) for k in counts}
        return rest.get(need, DOWN)

    def _path(self, block: PlantBlock, members: Sequence[int]) -> int:
        """Extends "a path of up members leads from here to the outlet" along the links until nothing changes."""
        leads = {OUTLET: UP}
        before: dict[int, int] = {}
        while leads != before:
            before = dict(leads)
            for source, target in reversed(block.links):
                onward = self._choose(UP if source == INLET else members[source], leads.get(target, DOWN), DOWN)
                leads[source] = self._choose(onward, UP, leads.get(source, DOWN))
        return leads.get(INLET, DOWN)

    def _choose(self, test: int, then: int, otherwise: int) -> int:
        if test == UP or then == otherwise:
            return then
        if test == DOWN:
            return otherwise
        if (then, otherwise) == (UP, DOWN):
            return test
        key = (test, then, otherwise)
        if key not in self._choices:
            if len(self._choices) > MOST_STEPS:
                raise NoExactMethod(f"the decision diagram takes more than {MOST_STEPS:,} steps to build")
            part = min(self._nodes[node][0] for node in key)
            highs, lows = zip(*(self._nodes[n][1:] if self._nodes[n][0] == part else (n, n) for n in key), strict=True)
            self._choices[key] = self._node(part, self._choose(*highs), self._choose(*lows))
        return self._choices[key]

    def _node(self, part: int, high: int, low: int) -> int:
        if high == low:
            return high
        key = (part, high, low)
        if key not in self._unique:
            self._unique[key] = len(self._nodes)
            self._nodes.append(key)
        return self._unique[key]
