"""What can be said of a circuit that is too large for a decision diagram."""

import heapq
import math
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from sim.model.plant import PlantBlock, Structure
from sim.structure.circuit import Circuit, choose_bits, failures_to_stop
from sim.structure.networks import cheapest_cuts, disjoint_paths
from sim.structure.voting import Floats, chance_at_least, cheapest_choices

_MOST_KEPT = 30  # cut sets of each block, in the search for the likeliest


def upper_bound(circuit: Circuit, down: Sequence[Floats]) -> Floats:
    """A bound on the chance that the top is down, block by block.

    Members that share variables tend to be down together, so a series is no worse than if they were independent
    (Esary and Proschan). Any other block is no worse than if only members that share nothing could be up.
    """
    bounds = list(down)
    for least, members, choices in _simplified(circuit):
        found = [chance_at_least(least - len(members) + len(some), [(bounds[i], 1) for i in some]) for some in choices]
        if len(choices[0]) < len(members):
            found.append(np.asarray(sum(bounds[member] for member in members)) / least)  # Markov's inequality
        bounds.append(np.min(np.broadcast_arrays(*found), axis=0))
    return np.broadcast_to(bounds[-1], down[0].shape)


@lru_cache(maxsize=64)
def _simplified(circuit: Circuit) -> list[tuple[int, list[int], list[list[int]]]]:
    """Blocks as (failures that stop it, members, choices of members to treat as independent).

    A network becomes disjoint paths in parallel.
    """
    blocks: list[tuple[int, list[int], list[list[int]]]] = []
    supports = [1 << variable for variable in range(circuit.variables)]  # a bit for each variable under a node

    def independent(members: Iterable[int]) -> list[int]:
        chosen, used = [], 0
        for member in members:
            if not used & supports[member]:
                chosen.append(member)
                used |= supports[member]
        return chosen

    def add(least: int, members: list[int]) -> int:
        starts = range(0, len(members), 1 + len(members) // 4)
        choices = [members] if least == 1 else [independent(members[i:] + members[:i]) for i in starts]
        blocks.append((least, members, choices[:1] if len(choices[0]) == len(members) else choices))
        supports.append(0)
        for member in members:
            supports[-1] |= supports[member]
        return len(supports) - 1

    numbers = list(range(circuit.variables))
    for block in circuit.blocks:
        members = [numbers[member] for member in block.members]
        if block.structure is Structure.NETWORK:
            paths = [add(1, [members[i] for i in path]) for path in disjoint_paths(block)]
            numbers.append(add(len(paths), paths))
        else:
            numbers.append(add(failures_to_stop(block), members))
    return blocks


def cheap_cut_sets(circuit: Circuit, costs: Sequence[float], limit: int) -> list[tuple[int, ...]]:
    """Up to `limit` minimal cut sets, cheapest first, from a search that keeps a few for each block.

    It finds every cut set of one variable, and the cheapest of a plain network. It may miss others.
    """
    kept = min(limit + 5, _MOST_KEPT)
    sets = [[frozenset([variable])] if cost < math.inf else [] for variable, cost in enumerate(costs)]
    for block in circuit.blocks:
        sets.append(_cut_sets_of(block, [sets[member] for member in block.members], costs, kept))
    alone = circuit.is_down([1 << i for i in range(circuit.variables)], -1, 0, choose_bits)
    found = [frozenset([i]) for i, cost in enumerate(costs) if alone >> i & 1 and cost < math.inf]
    found += [_minimal(circuit, cut_set, costs) for cut_set in sets[-1]]
    return [tuple(sorted(cut_set)) for cut_set in _cheapest(found, costs, limit)]


def _cut_sets_of(
    block: PlantBlock, members: Sequence[list[frozenset[int]]], costs: Sequence[float], kept: int
) -> list[frozenset[int]]:
    least = [sum(costs[i] for i in sets[0]) if sets else math.inf for sets in members]
    is_network = block.structure is Structure.NETWORK
    found = []
    for choice in (
        cheapest_cuts(block, least, kept) if is_network else cheapest_choices(failures_to_stop(block), least, kept)
    ):
        unions = [frozenset[int]().union(*(members[i][0] for i in choice if len(members[i]) == 1))]
        for member in (members[i] for i in choice if len(members[i]) > 1):
            unions = _cheapest((union | cut_set for union in unions for cut_set in member), costs, kept)
        found += unions
    return _cheapest(found, costs, kept)


def _cheapest(sets: Iterable[frozenset[int]], costs: Sequence[float], limit: int) -> list[frozenset[int]]:
    return heapq.nsmallest(limit, dict.fromkeys(sets), key=lambda cut_set: sum(map(costs.__getitem__, cut_set)))


def _minimal(circuit: Circuit, cut_set: frozenset[int], costs: Sequence[float]) -> frozenset[int]:
    """Drops the dearest variable that the cut set can do without, until there is none."""
    while True:
        members = sorted(cut_set, key=costs.__getitem__)
        every = (1 << len(members)) - 1
        down = [0] * circuit.variables
        for bit, variable in enumerate(members):
            down[variable] = every ^ 1 << bit
        if not (needless := circuit.is_down(down, -1, 0, choose_bits) & every):
            return cut_set
        cut_set -= {members[needless.bit_length() - 1]}
