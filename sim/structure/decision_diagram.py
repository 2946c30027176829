"""Binary decision diagrams: built by oxidd under a limit, and kept as flat arrays."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from sim.structure.circuit import Circuit
from sim.structure.cut_sets import CutSetDiagram, all_choices
from sim.structure.orders import variable_orders
from sim.structure.voting import NUMBERS_AT_ONCE, Floats

MOST_NODES = 200_000  # of a finished diagram
MOST_STEPS = 400_000  # operations to build one
_CAPACITIES = (1 << 14, 1 << 17, 1 << 20)  # nodes made on the way; a small manager starts sooner
_CACHE_PER_NODE = 4
_SMALL = 200  # nodes: not worth trying another order, or guarding an operation
_SHALLOW = 1_000  # levels that fit on any thread's stack

UP, DOWN = 0, 1
T = TypeVar("T")
_Nodes = tuple[tuple[int, ...], tuple[int, ...], tuple[int, ...], int]  # levels, both children, and the root


class TooLarge(Exception):
    """A diagram has outgrown its limit."""


class DecisionDiagram:
    """Whether a circuit is down, as a reduced, ordered diagram. `order` has the variable at each level.

    Nodes 0 and 1 are `UP` and `DOWN`, and the rest follow from the bottom level up. Chances are shaped (levels, cases).
    """

    def __init__(self, order: tuple[int, ...], nodes: _Nodes) -> None:
        self.order = order
        self._levels, self._if_down, self._if_up = (np.array(column) for column in nodes[:3])
        self._root = nodes[3]
        starts = (np.flatnonzero(np.diff(self._levels)) + 1).tolist()
        ends = [*starts[1:], len(self)]
        self._rows = [(int(self._levels[start]), slice(start, end)) for start, end in zip(starts, ends, strict=False)]

    def __len__(self) -> int:
        return len(self._levels)

    def chance(self, outcome: int, up: ArrayLike, down: ArrayLike) -> Floats:
        """The chance of `UP` or of `DOWN`."""
        up, down = np.asarray(up), np.asarray(down)
        result = np.empty(up.shape[1])
        for cases in self._batches(up):
            result[cases] = self._node_chances(outcome, up[:, cases], down[:, cases])[self._root]
        return np.minimum(result, 1.0)

    @property
    def is_series(self) -> bool:
        """Whether it is down as soon as any variable is."""
        return len(self) == len(self.order) + 2 and bool(np.all(self._if_down[2:] == DOWN))

    def birnbaum(self, up: ArrayLike, down: ArrayLike) -> Floats:
        """For each level, P(up | its variable is up) − P(up | its variable is down)."""
        up, down = np.asarray(up), np.asarray(down)
        importance = np.zeros(up.shape)
        for cases in self._batches(up):
            ups, downs = (self._node_chances(outcome, up[:, cases], down[:, cases]) for outcome in (UP, DOWN))
            reach = np.zeros(ups.shape)  # the chance of passing each node
            reach[self._root] = 1.0
            for level, nodes in reversed(self._rows):
                worse, better, here = self._if_down[nodes], self._if_up[nodes], reach[nodes]
                # Subtracting the smaller pair of chances loses fewer digits.
                gain = np.where(downs[worse] < ups[better], downs[worse] - downs[better], ups[better] - ups[worse])
                importance[level, cases] = (here * gain).sum(axis=0)
                for children, chance in (worse, down[level, cases]), (better, up[level, cases]):
                    for child, passing in zip(children.tolist(), here * chance, strict=True):
                        reach[child] += passing
        return importance

    def _batches(self, up: Floats) -> Iterator[slice]:
        size = max(1, NUMBERS_AT_ONCE // len(self))
        return (slice(start, start + size) for start in range(0, up.shape[1], size))

    def _node_chances(self, outcome: int, up: Floats, down: Floats) -> Floats:
        chances = np.empty((len(self), up.shape[1]))
        chances[outcome], chances[1 - outcome] = 1.0, 0.0
        for level, nodes in self._rows:
            chances[nodes] = down[level] * chances[self._if_down[nodes]] + up[level] * chances[self._if_up[nodes]]
        return chances

    @cached_property
    def cut_sets(self) -> CutSetDiagram | None:
        """The minimal cut sets, whose leaves are the variables; None if their diagram outgrows the limit."""
        for capacity in _CAPACITIES:
            if nodes := _attempt(len(self.order), self._minimal_sets, capacity):
                return CutSetDiagram(self.order, *nodes)
        return None

    def _minimal_sets(self, capacity: int) -> _Nodes:
        """Rauzy (1993): the sets with a variable are those of its down branch that its up branch lacks."""
        from oxidd.zbdd import ZBDDManager

        manager = ZBDDManager(capacity, _CACHE_PER_NODE * capacity, 1)
        singles = [manager.singleton(level) for level in manager.add_vars(len(self.order))]
        sets = [manager.empty(), manager.base()]
        columns = (column[2:].tolist() for column in (self._levels, self._if_down, self._if_up))
        for level, if_down, if_up in zip(*columns, strict=True):
            sets.append(singles[level].make_node(sets[if_down] - sets[if_up], sets[if_up]))
            _require_no_collection(manager)
        return _export(manager, capacity, sets[self._root], sets[:2])


@lru_cache(maxsize=16)
def voting_diagram(need: int, members: int) -> DecisionDiagram:
    """That of "at least `need` are up". It has the same nodes as the diagram of its cut sets."""
    if need * (members - need + 1) > MOST_STEPS:
        raise TooLarge
    sets = all_choices(members - need + 1, members)
    return DecisionDiagram(sets.order, (sets.levels, sets.with_leaf, sets.without_leaf, sets.root))


@lru_cache(maxsize=64)
def decision_diagram(circuit: Circuit) -> DecisionDiagram | None:
    """The smallest diagram found among several orders; None if each outgrows the limits."""
    steps = dict.fromkeys(variable_orders(circuit), 0)  # how far each order has come
    for capacity in _CAPACITIES:
        found = []
        for order in list(steps) if capacity < _CAPACITIES[-1] else [max(steps, key=steps.__getitem__)]:
            builder = _Builder(capacity)
            if nodes := _attempt(circuit.variables, builder.build, circuit, order):
                found.append(DecisionDiagram(order, nodes))
                if len(found[-1]) <= _SMALL + 2 * circuit.variables:
                    break
            steps[order] = builder.steps
        if found:
            return min(found, key=len)
    return None


class _Builder:
    """One attempt to build a diagram, with room for so many nodes."""

    def __init__(self, capacity: int) -> None:
        self.steps, self._capacity = 0, capacity

    def build(self, circuit: Circuit, order: Sequence[int]) -> _Nodes:
        from oxidd.bdd import BDDManager

        if circuit.variables > self._capacity // 2:
            raise TooLarge
        self._manager = manager = BDDManager(self._capacity, _CACHE_PER_NODE * self._capacity, 1)
        *variables, self._first_tag, self._second_tag = map(manager.var, manager.add_vars(len(order) + 2))
        down = [variable for _, variable in sorted(zip(order, variables, strict=True))]
        root = circuit.following(order).is_down(down, manager.true(), manager.false(), self._choose)
        return _export(manager, self._capacity, root, [manager.false(), manager.true()])

    def _choose(self, test: Any, then: Any, otherwise: Any) -> Any:
        self.steps += 1
        if self.steps > min(MOST_STEPS, self._capacity):
            raise TooLarge
        _require_no_collection(self._manager)
        # An operation cannot be interrupted, and takes exponential time once its subproblems overflow the cache, even
        # if it makes few nodes. Telling the operands apart at the bottom makes a node of each, so the limit stops it.
        size = test.node_count()
        if size > _SMALL and size * max(then.node_count(), otherwise.node_count()) > 64 * self._capacity:
            self._first_tag.ite(test, self._second_tag.ite(then, otherwise))
        return test.ite(then, otherwise)


def _require_no_collection(manager: Any) -> None:
    """A nearly full manager collects garbage on another thread. To go on would make what fits depend on timing."""
    if manager.gc_count():
        raise TooLarge


def _export(manager: Any, capacity: int, root: Any, ends: Sequence[Any]) -> _Nodes:
    if manager.num_inner_nodes() > 0.9 * capacity or root.node_count() > MOST_NODES:
        raise TooLarge
    _require_no_collection(manager)
    rows: list[dict[Any, None]] = [{} for _ in range(manager.num_vars())]
    children = {}
    pending = [root]
    while pending:
        node = pending.pop()
        if node not in children and (level := node.node_level()) is not None:
            rows[level][node] = None
            children[node] = node.cofactors()
            pending += children[node]
    numbers = {end: number for number, end in enumerate(ends)}
    nodes = [(len(rows), end, end) for end in range(2)]
    for level in reversed(range(len(rows))):
        for node in rows[level]:
            numbers[node] = len(nodes)
            nodes.append((level, numbers[children[node][0]], numbers[children[node][1]]))
    levels, first, second = zip(*nodes, strict=True)
    return levels, first, second, numbers[root]


def _attempt(levels: int, build: Callable[..., T], *arguments: object) -> T | None:
    """What `build` returns, or None past a limit. oxidd recurses once a level, so a deep diagram gets its own stack."""
    from oxidd.util import DDMemoryError

    def guarded() -> T | None:
        try:
            return build(*arguments)
        except (TooLarge, DDMemoryError):
            return None

    if levels <= _SHALLOW:
        return guarded()
    with ThreadPoolExecutor(1) as thread:
        usual = threading.stack_size((8 + levels // 1000) << 20)
        try:
            outcome = thread.submit(guarded)
        finally:
            threading.stack_size(usual)
        return outcome.result()
