"""A module whose blocks share members or form a network, written without the plant's own numbers."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from sim.model.plant import INLET, OUTLET, PlantBlock, Structure

Links = Sequence[tuple[int, int]]
T = TypeVar("T")
Choose = Callable[[T, T, T], T]  # if, then, else


class Circuit(NamedTuple):
    """Blocks over independent variables. Nodes number the variables and then the blocks; the last is the top."""

    variables: int
    blocks: tuple[PlantBlock, ...]

    def following(self, order: Sequence[int]) -> "Circuit":
        """The same circuit with its members in the order of their first variables, which spares a diagram much work."""
        first = sorted(range(self.variables), key=order.__getitem__)
        blocks = []
        for block in self.blocks:
            members = tuple(sorted(block.members, key=first.__getitem__))
            first.append(first[members[0]])
            blocks.append(block if block.structure is Structure.NETWORK else replace(block, members=members))
        return Circuit(self.variables, tuple(blocks))

    def is_down(self, down: Sequence[T], true: T, false: T, choose: Choose[T]) -> T:
        """Whether the top is down, given whether each variable is, in any kind of truth value."""
        values = list(down)
        for block in self.blocks:
            members = [values[member] for member in block.members]
            if block.structure is Structure.NETWORK:
                values.append(is_cut_off(block.links, members, true, false, choose))
            else:
                values.append(_at_least(failures_to_stop(block), members, true, false, choose))
        return values[-1]


def choose_bits(test: int, then: int, otherwise: int) -> int:
    """If, then, else for many states at once, each a bit of an integer. True is −1, and false is 0."""
    return test & then | ~test & otherwise


def failures_to_stop(block: PlantBlock) -> int:
    """How many members must be down for a block that is no network to be down."""
    return len(block.members) - block.need + 1


def _at_least(least: int, members: Sequence[T], true: T, false: T, choose: Choose[T]) -> T:
    rest = {0: true}  # by how many of the later members must hold
    for position in reversed(range(len(members))):
        counts = range(max(1, least - position), min(least, len(members) - position) + 1)
        rest = {0: true} | {k: choose(members[position], rest[k - 1], rest.get(k, false)) for k in counts}
    return rest.get(least, false)


def is_cut_off(links: Links, down: Sequence[T], true: T, false: T, choose: Choose[T]) -> T:
    """Whether a network is down. Narrows "no path leads from here to the outlet" until nothing changes."""
    onward, backward = successors(links), successors((end, start) for start, end in links)
    nearest_first = breadth_first([OUTLET], backward)
    ranks = {node: rank for rank, node in enumerate(nearest_first)}
    cut_off = {OUTLET: false}
    stale = {OUTLET, *backward[OUTLET]}  # the outlet stays in it, and so is never queued
    queue = sorted(ranks[node] for node in stale - {OUTLET})  # what is near the outlet settles before the rest begins
    while queue:
        node = nearest_first[heapq.heappop(queue)]
        stale.remove(node)
        value, *others = (cut_off[end] for end in reversed(onward[node]) if end in cut_off)
        for other in others:
            value = choose(other, value, false)
        if node != INLET:
            value = choose(down[node], true, value)
        if value != cut_off.get(node):
            cut_off[node] = value
            for start in set(backward[node]) - stale:
                stale.add(start)
                heapq.heappush(queue, ranks[start])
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
