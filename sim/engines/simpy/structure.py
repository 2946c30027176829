"""The block diagram. A change travels up from a unit only as far as it changes a block."""

from collections.abc import Callable, Iterable, Sequence

from sim.engines.simpy.network import connects
from sim.model.plant import PlantBlock, Structure


class Node:
    """A unit or a block of the diagram, which is up or down."""

    def __init__(self, up: bool) -> None:
        self.up = up
        self.members: Sequence[Node] = ()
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
        super().__init__(up=False)
        self.spec = spec
        self.members = members
        self.members_up = sum(member.up for member in members)
        self.is_network = spec.structure is Structure.NETWORK
        self.up = self.works()
        for member in members:
            member.parents.append(self)

    def works(self) -> bool:
        if self.is_network:
            return self.works_with([member.up for member in self.members])
        return self.members_up >= self.spec.need

    def works_with(self, members_up: Sequence[bool]) -> bool:
        if self.is_network:
            return connects(self.spec.links, tuple(members_up))
        return sum(members_up) >= self.spec.need


class Diagram:
    """The reliability block diagram: all units and blocks, with the system at the top."""

    def __init__(self, units: Sequence[Node], blocks: Iterable[PlantBlock], system: int) -> None:
        self.nodes = list(units)
        self.blocks: list[Block] = []
        for spec in blocks:
            block = Block(spec, [self.nodes[member] for member in spec.members])
            self.blocks.append(block)
            self.nodes.append(block)
        self.system = self.nodes[system]
        self._system_position = system

    def would_be_up(self, running: Iterable[bool]) -> bool:
        """Whether the system would be up if these were the units that run."""
        up = list(running)
        for block in self.blocks:
            up.append(block.works_with([up[member] for member in block.spec.members]))
        return up[self._system_position]

    def nodes_causing_outage(self) -> set[Node]:
        """The nodes that are down and joined to the system by a chain of blocks that are all down."""
        found = {self.system}
        for block in reversed(self.blocks):
            if block in found:
                found.update(member for member in block.members if not member.up)
        return found
