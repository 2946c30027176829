"""Orders of the variables to try for a decision diagram. Its size depends on the order, and none is best for all."""

from collections.abc import Callable, Sequence

from sim.model.plant import INLET, PlantBlock, Structure
from sim.structure.circuit import Circuit, breadth_first, successors


def variable_orders(circuit: Circuit) -> list[tuple[int, ...]]:
    """Different orders, each from a depth-first walk that takes the members of a block in its own way."""
    sizes = [1.0] * circuit.variables  # of each node, written out as a tree
    for block in circuit.blocks:
        sizes.append(sum(sizes[member] for member in block.members))

    def along_the_flow(block: PlantBlock) -> Sequence[int]:
        return _from_inlet(block) if block.structure is Structure.NETWORK else block.members

    def largest_first(block: PlantBlock) -> Sequence[int]:
        if block.structure is Structure.NETWORK:
            return _from_far_end(block)
        return sorted(block.members, key=lambda member: -sizes[member])

    def smallest_first(block: PlantBlock) -> Sequence[int]:
        return sorted(block.members, key=sizes.__getitem__)

    ways = (along_the_flow, largest_first, lambda block: along_the_flow(block)[::-1], smallest_first)
    return list(dict.fromkeys(_depth_first(circuit, way) for way in ways))


def _depth_first(circuit: Circuit, members_of: Callable[[PlantBlock], Sequence[int]]) -> tuple[int, ...]:
    seen: dict[int, None] = {}
    pending = [circuit.variables + len(circuit.blocks) - 1]
    while pending:
        node = pending.pop()
        if node not in seen:
            seen[node] = None
            if node >= circuit.variables:
                pending += reversed(members_of(circuit.blocks[node - circuit.variables]))
    return tuple(node for node in seen if node < circuit.variables)


def _from_inlet(network: PlantBlock) -> list[int]:
    return _members_at(breadth_first([INLET], successors(network.links)), network)


def _from_far_end(network: PlantBlock) -> list[int]:
    """A sweep along the longest side of a network, which need not be the way of the flow (Cuthill and McKee)."""
    inner = [link for link in network.links if min(link) >= 0]
    neighbours = successors(dict.fromkeys([*inner, *((end, start) for start, end in inner)]))
    far_end = breadth_first([0], neighbours)[-1]
    return _members_at(breadth_first([far_end], neighbours), network)


def _members_at(positions: Sequence[int], network: PlantBlock) -> list[int]:
    """The members at these positions, and then the others."""
    return list(dict.fromkeys([*(network.members[i] for i in positions if i >= 0), *network.members]))
