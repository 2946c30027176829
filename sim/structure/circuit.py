"""A module whose blocks share members or form a network, written without the plant's own numbers."""

import functools
import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol, Self, TypeVar

from sim.model.plant import INLET, OUTLET, PlantBlock, Structure

Links = Sequence[tuple[int, int]]


class Truth(Protocol):
    """A value that has "and" and "or": a decision diagram, or an integer with a bit for each state."""

    def __and__(self, other: Self, /) -> Self: ...
    def __or__(self, other: Self, /) -> Self: ...


T = TypeVar("T", bound=Truth)


class Circuit(NamedTuple):
    """Blocks over independent variables. Nodes number the variables and then the blocks; the last is the top."""

    variables: int
    blocks: tuple[PlantBlock, ...]

    def is_down(self, down: Sequence[T], true: T, false: T, spend: Callable[[int], None] = lambda steps: None) -> T:
        """Whether the top is down, given whether each variable is. `spend` is told of the work, and may raise."""
        values = list(down)
        for block in self.blocks:
            members = [values[member] for member in block.members]
            if block.structure is Structure.NETWORK:
                values.append(_is_cut_off(block.links, members, true, false, spend))
            else:
                values.append(_at_least(failures_to_stop(block), members, true, false, spend))
        return values[-1]


def failures_to_stop(block: PlantBlock) -> int:
    """How many members must be down for a block that is no network to be down."""
    return len(block.members) - block.need + 1


def _at_least(least: int, members: Sequence[T], true: T, false: T, spend: Callable[[int], None]) -> T:
    rest = {0: true}  # by how many of the later members must hold
    for position in reversed(range(len(members))):
        counts = range(max(1, least - position), min(least, len(members) - position) + 1)
        spend(len(counts))
        rest = {0: true} | {k: members[position] & rest[k - 1] | rest.get(k, false) for k in counts}
    return rest.get(least, false)


def _is_cut_off(links: Links, down: Sequence[T], true: T, false: T, spend: Callable[[int], None]) -> T:
    """Narrows "no path of up members leads from here to the outlet" along the links until nothing changes."""
    onward, backward = successors(links), successors((end, start) for start, end in links)
    nearest_first = breadth_first([OUTLET], backward)[1:]
    cut_off = {OUTLET: false}
    stale = set(backward[OUTLET])
    while stale:
        for node in nearest_first:
            if node in stale:
                stale.remove(node)
                spend(len(onward[node]))
                value = functools.reduce(operator.and_, (cut_off.get(end, true) for end in onward[node]))
                value = value if node == INLET else down[node] | value
                if value != cut_off.get(node, true):
                    cut_off[node] = value
                    stale.update(backward[node])
        stale.discard(OUTLET)
    return cut_off.get(INLET, true)


def successors(links: Iterable[tuple[int, int]]) -> dict[int, list[int]]:
    """Where the links lead from each node."""
    onward = defaultdict(list)
    for start, end in links:
        onward[start].append(end)
    return onward


def breadth_first(starts: Iterable[int], onward: Mapping[int, Sequence[int]]) -> list[int]:
    """The starts and all that they lead to, nearest first."""
    found = list(starts)
    seen = set(found)
    for node in found:
        fresh = [end for end in onward.get(node, ()) if end not in seen]
        seen.update(fresh)
        found += fresh
    return found
