"""Which leaves are in a minimal cut set that is down, in many given states at once."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from sim.structure.cut_sets import CutSetDiagram
from sim.structure.modules import Module

Flags = NDArray[np.bool_]  # one for each state

_BITS_AT_ONCE = 1 << 28


def leaves_in_cut_sets(top: Module, down: Mapping[int, Flags]) -> dict[int, Flags] | None:
    """For each leaf, the states in which it is in a minimal cut set that is down; None if a module is too large."""
    modules = [top]
    for module in modules:
        modules += module.members
    is_down: dict[Module, Flags] = {}
    in_cut_set: dict[Module, Flags] = {}  # of its own module at first, and then of the top
    for module in reversed(modules):
        members = [is_down[member] for member in module.members]
        if not members:
            is_down[module] = down[module.leaf]
        elif module.circuit is None:
            is_down[module] = np.sum(members, axis=0) > len(members) - module.need
            in_cut_set.update(zip(module.members, members, strict=True))
        elif module.diagram and module.diagram.cut_sets:
            *found, is_down[module] = _through(module.diagram.cut_sets, members)
            in_cut_set.update(zip(module.members, found, strict=True))
        else:
            return None
    in_cut_set[top] = is_down[top]
    for module in modules:
        for member in module.members:
            in_cut_set[member] = in_cut_set[member] & in_cut_set[module]
    return {module.leaf: in_cut_set[module] for module in modules if not module.members}


def _through(diagram: CutSetDiagram, down: Sequence[Flags]) -> Flags:
    """A row for each level: whether it is in a set that is all down. A last row says whether any set is."""
    nodes = list(enumerate(zip(diagram.levels, diagram.with_leaf, diagram.without_leaf, strict=True)))[2:]
    result = np.empty((len(down) + 1, len(down[0])), np.bool_)
    step = _BITS_AT_ONCE // len(diagram.levels)
    for start in range(0, result.shape[1], step):
        part = result[:, start : start + step]
        bits = [packed(flags[start : start + step]) for flags in down]
        completes = [0, -1]  # by node: the states in which one of its sets is down
        for _, (level, with_leaf, without_leaf) in nodes:
            completes.append(bits[level] & completes[with_leaf] | completes[without_leaf])
        reached, found = [0] * len(completes), [0] * len(bits)
        reached[diagram.root] = -1
        for node, (level, with_leaf, without_leaf) in reversed(nodes):
            taken = reached[node] & bits[level]
            found[level] |= taken & completes[with_leaf]
            reached[with_leaf] |= taken
            reached[without_leaf] |= reached[node]
        part[:] = [unpacked(each, part.shape[1]) for each in (*found, completes[diagram.root])]
    return result


def packed(flags: Flags) -> int:
    """The flags as the bits of an integer."""
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def unpacked(bits: int, count: int) -> Flags:
    """The lowest bits of an integer as flags."""
    data = (bits & ((1 << count) - 1)).to_bytes((count + 7) // 8, "little")
    return np.unpackbits(np.frombuffer(data, np.uint8), count=count, bitorder="little").view(np.bool_)
