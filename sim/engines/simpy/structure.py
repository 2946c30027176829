"""The block diagram: what is up, and what can flow. A change travels up from a unit only as far as it has an effect."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial

from sim.engines.simpy.network import connects, maximum_flow
from sim.model.plant import Plant, PlantBlock, Structure


class Node:
    """A unit or a block of the diagram, which is up or down."""

    def __init__(self, up: bool) -> None:
        self.up = up
        self.parents: list[Block] = []
        self.listeners: list[Callable[[], None]] = []  # called whenever `up` has changed

    def flip(self) -> None:
        self.up = up = not self.up
        for block in self.parents:
            block.members_up += 1 if up else -1
        for block in self.parents:
            if block.works() != block.up:
                block.flip()
        for listener in self.listeners:
            listener()


class Block(Node):
    """A node that is up when enough of its members are, or when they connect its network."""

    def __init__(self, spec: PlantBlock, members: Sequence[Node]) -> None:
        self.spec, self.members = spec, members
        self.members_up = sum(member.up for member in members)
        self.is_network = spec.structure is Structure.NETWORK
        super().__init__(self.works())
        for member in members:
            member.parents.append(self)

    def works(self) -> bool:
        if self.is_network:
            return connects(self.spec.links, tuple([member.up for member in self.members]))
        return self.members_up >= self.spec.need


class Diagram:
    """The reliability block diagram: all units and blocks, with the system at the top."""

    def __init__(self, units: Sequence[Node], plant: Plant) -> None:
        self.nodes = list(units)
        self.blocks: list[Block] = []
        for spec in plant.blocks:
            block = Block(spec, [self.nodes[member] for member in spec.members])
            self.blocks.append(block)
            self.nodes.append(block)
        self.system = self.nodes[plant.system]

    def causes_outage(self, node: Node) -> bool:
        """Whether the node is down, and joined to the system by a chain of blocks that are all down."""
        stack, seen = [node], set()
        while stack:
            node = stack.pop()
            if not node.up and node not in seen:
                if node is self.system:
                    return True
                seen.add(node)
                stack += node.parents
        return False


class WhatIf:
    """A copy of the diagram in which a rule says which units are up. It is brought up to date only when asked."""

    def __init__(self, plant: Plant, is_up: Callable[[int], bool]) -> None:
        self._plant, self._is_up = plant, is_up
        self.dirty_units = set(range(len(plant.units)))  # for which the rule may now give another answer

    @cached_property
    def _copy(self) -> Diagram:
        return Diagram([Node(up=True) for _ in self._plant.units], self._plant)

    def system_is_up(self, also_up: Iterable[int] = ()) -> bool:
        """Whether the system would be up. For this answer alone, the units in `also_up` are up as well."""
        supposed = set(also_up)
        for unit in self.dirty_units | supposed:
            node = self._copy.nodes[unit]
            if node.up != (unit in supposed or self._is_up(unit)):
                node.flip()
        self.dirty_units = supposed
        return self._copy.system.up


class Flow:
    """What a node can deliver: its capacity while it is up, and otherwise nothing."""

    def __init__(self, node: Node, capacity: float) -> None:
        self._node, self._capacity = node, capacity
        self.value = capacity if node.up else 0.0
        self.listeners: list[Callable[[], None]] = []  # called whenever `value` has changed
        node.listeners.append(self._update)

    def _update(self) -> None:
        value = self._capacity if self._node.up else 0.0
        if value != self.value:
            self.value = value
            for listener in self.listeners:
                listener()


class BlockFlow(Flow):
    """The flow of a block. Its capacity is the least of its members' flows, their sum, or a network's maximum flow.

    The members are the leaves of a binary tree, in which entry i combines entries 2i and 2i + 1. A change is worked
    out afresh along one path to the root, so rounding errors do not build up as they would in a running sum.
    """

    def __init__(self, block: Block, members: Sequence[Flow]) -> None:
        self._block, self._size = block, len(members)
        self._combine: Callable[[float, float], float] = operator.add
        if block.spec.structure is Structure.SERIES:
            self._combine = min
        self._tree = tree = [0.0] * self._size + [member.value for member in members]
        for entry in reversed(range(1, self._size)):
            tree[entry] = self._combine(tree[2 * entry], tree[2 * entry + 1])
        super().__init__(block, self._find_capacity())
        for leaf, member in enumerate(members, self._size):
            member.listeners.append(partial(self._follow, member, leaf))

    def _follow(self, member: Flow, entry: int) -> None:
        tree = self._tree
        tree[entry] = member.value
        while entry := entry // 2:
            tree[entry] = self._combine(tree[2 * entry], tree[2 * entry + 1])
        self._capacity = self._find_capacity()
        self._update()

    def _find_capacity(self) -> float:
        if self._block.is_network:
            return maximum_flow(self._block.spec.links, tuple(self._tree[self._size :]))
        if not self._size:
            return math.inf if self._combine is min else 0.0
        return self._tree[1]


def system_flow(diagram: Diagram, plant: Plant) -> Flow:
    """The flow of the system, which from now on follows the diagram."""
    flows = [Flow(diagram.nodes[index], unit.component.capacity) for index, unit in enumerate(plant.units)]
    for block in diagram.blocks:
        flows.append(BlockFlow(block, [flows[member] for member in block.spec.members]))
    return flows[plant.system]
