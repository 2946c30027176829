"""Splitting a diagram into modules: pieces that share no leaf with the rest, and so can be solved alone."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter

from sim.model.plant import PlantBlock, Structure
from sim.structure.circuit import Circuit
from sim.structure.decision_diagram import DecisionDiagram, decision_diagram


@dataclass(slots=True, eq=False)
class Module:
    """A leaf, or a function of independent members: "at least `need` are up", unless it has a circuit.

    Modules of one `shape` are the same function of leaves of the same kinds, member for member. A shape's number is
    above those of its members.
    """

    shape: int
    members: Sequence["Module"] = ()  # by level if there is a diagram; as the circuit's variables if there is none
    need: int = 0
    leaf: int = -1
    circuit: Circuit | None = None
    diagram: DecisionDiagram | None = None  # of the circuit, unless it is too large

    @property
    def is_series(self) -> bool:
        return self.need == len(self.members) > 0

    def leaves(self) -> list[int]:
        """Its leaves, member by member."""
        found, pending = [], [self]
        while pending:
            module = pending.pop()
            if module.members:
                pending += reversed(module.members)
            else:
                found.append(module.leaf)
        return found


class Decomposition:
    """The modules of a diagram. `top` is the whole, and `shapes` has one module of each shape, by its number."""

    def __init__(self, blocks: Mapping[int, PlantBlock], top: int, kind_of: Callable[[int], Hashable]) -> None:
        self.shapes: list[Module] = []
        self.kinds: dict[int, Hashable] = {}  # by the shape of a leaf
        self._blocks = blocks
        self._numbers: dict[Hashable, int] = {}
        self._modules: dict[int, Module] = {}
        nodes = nodes_under([top], blocks)
        inner = sorted(node for node in nodes if node in blocks)
        self._add_leaves((node for node in nodes if node not in blocks), kind_of)
        if sum(len(blocks[node].members) for node in inner) >= len(nodes):  # it is no tree
            inner = _independent_blocks(blocks, top, inner)
        for node in inner:
            self._modules[node] = self._module(blocks[node])
        self.top = self._modules[top]

    def _add_leaves(self, leaves: Iterable[int], kind_of: Callable[[int], Hashable]) -> None:
        numbers: dict[Hashable, int] = {}
        for leaf in leaves:
            shape = numbers.setdefault(kind_of(leaf), len(numbers))
            self._modules[leaf] = Module(shape, (), 0, leaf)
            if shape == len(self.shapes):
                self.shapes.append(self._modules[leaf])
        self.kinds = dict(enumerate(numbers))

    def _module(self, block: PlantBlock) -> Module:
        if block.structure is Structure.NETWORK:
            return self._circuit(block)
        members = [self._modules[member] for member in block.members if member in self._modules]
        if len(members) == len(block.members):
            return self._vote(block.need, members)
        if not (_is_series(block) or _is_parallel(block)):
            return self._circuit(block)
        in_series = _is_series(block)
        members = []
        for group in self._connected(self._flattened(block, _is_series if in_series else _is_parallel)):
            if len(group) == 1 and group[0] in self._modules:
                members.append(self._modules[group[0]])
            else:
                members.append(self._circuit(PlantBlock(Structure.K_OF_N, group, len(group) if in_series else 1)))
        return self._vote(len(members) if in_series else 1, members)

    def _flattened(self, block: PlantBlock, is_alike: Callable[[PlantBlock], bool]) -> list[int]:
        """The members of a series or parallel block, with like blocks inside it opened unless they are modules."""

        def opens(node: int) -> bool:
            return node not in self._modules and is_alike(self._blocks[node])

        return [node for node in nodes_under(block.members, self._blocks, opens) if not opens(node)]

    def _connected(self, nodes: Sequence[int]) -> list[tuple[int, ...]]:
        """The nodes in groups, of which no two share anything."""
        leader = list(range(len(nodes)))

        def leader_of(position: int) -> int:
            while leader[position] != position:
                leader[position] = leader[leader[position]]
                position = leader[position]
            return position

        first_met: dict[int, int] = {}
        for position, start in enumerate(nodes):
            pending = [start]
            while pending:
                node = pending.pop()
                if node in first_met:
                    leader[leader_of(first_met[node])] = position
                else:
                    first_met[node] = position
                    if node not in self._modules:
                        pending += self._blocks[node].members
        groups: dict[int, list[int]] = {}
        for position, node in enumerate(nodes):
            groups.setdefault(leader_of(position), []).append(node)
        return [tuple(group) for group in groups.values()]

    def _vote(self, need: int, members: list[Module]) -> Module:
        if len(members) == need == 1:
            return members[0]
        members.sort(key=_shape_of)
        return self._shaped(Module(0, members, need), need)

    def _circuit(self, top: PlantBlock) -> Module:
        """The module of `top`, whose variables are the nearest modules below it."""
        nodes = nodes_under(top.members, self._blocks, lambda node: node not in self._modules)
        inner = sorted(node for node in nodes if node not in self._modules)
        blocks = [*(self._blocks[node] for node in inner), top]
        uses = Counter(chain.from_iterable(block.members for block in blocks))
        variables = {node: self._modules[node] for node in nodes if node in self._modules}
        for position, block in enumerate(blocks):
            own = [member for member in block.members if uses[member] == 1 and member in variables]
            if len(own) > 1 and (_is_series(block) or _is_parallel(block)):  # one variable can stand for them all
                joined = [variables.pop(member) for member in own]
                variables[own[0]] = self._vote(len(own) if _is_series(block) else 1, joined)
                left = tuple(member for member in block.members if member in variables or member not in self._modules)
                blocks[position] = PlantBlock(Structure.K_OF_N, left, len(left) if _is_series(block) else 1)
        numbers = {node: number for number, node in enumerate([*variables, *inner])}
        circuit = Circuit(len(variables), tuple(_renumbered(block, numbers) for block in blocks))
        members = list(variables.values())
        if diagram := decision_diagram(circuit):
            members = [members[variable] for variable in diagram.order]
        return self._shaped(Module(0, members, circuit=circuit, diagram=diagram), circuit)

    def _shaped(self, module: Module, logic: Hashable) -> Module:
        module.shape = self._numbers.setdefault((logic, *map(_shape_of, module.members)), len(self.shapes))
        if module.shape == len(self.shapes):
            self.shapes.append(module)
        return module


_shape_of = attrgetter("shape")


def nodes_under(
    starts: Sequence[int], blocks: Mapping[int, PlantBlock], opens: Callable[[int], bool] | None = None
) -> dict[int, None]:
    """The starts and the nodes below them, depth first, passing only through the blocks that `opens` accepts."""
    opens = opens or blocks.__contains__
    found: dict[int, None] = {}
    pending = list(reversed(starts))
    while pending:
        node = pending.pop()
        if node not in found:
            found[node] = None
            if opens(node):
                pending += reversed(blocks[node].members)
    return found


def _independent_blocks(blocks: Mapping[int, PlantBlock], top: int, ascending: Sequence[int]) -> list[int]:
    """The modules: a depth-first walk goes below one only between entering and leaving it (Dutuit and Rauzy, 1996)."""
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    left: dict[int, int] = {}
    pending, clock = [(top, False)], 0
    while pending:
        node, is_leaving = pending.pop()
        clock += 1
        last[node] = clock
        if is_leaving:
            left[node] = clock
        elif first.setdefault(node, clock) == clock and node in blocks:
            pending += [(node, True), *((member, False) for member in blocks[node].members)]
    found = []
    for node in ascending:  # `first` and `last` come to cover all that is below a node
        earliest = min(first[member] for member in blocks[node].members)
        latest = max(last[member] for member in blocks[node].members)
        if first[node] < earliest and latest < left[node]:
            found.append(node)
        first[node], last[node] = min(first[node], earliest), max(last[node], latest)
    return found


def _is_series(block: PlantBlock) -> bool:
    return block.structure is not Structure.NETWORK and block.need == len(block.members)


def _is_parallel(block: PlantBlock) -> bool:
    return block.structure is not Structure.NETWORK and block.need == 1


def _renumbered(block: PlantBlock, numbers: Mapping[int, int]) -> PlantBlock:
    members = tuple(numbers[member] for member in block.members)
    if block.structure is Structure.NETWORK:
        return PlantBlock(Structure.NETWORK, members, 1, block.links)
    return PlantBlock(Structure.K_OF_N, members, block.need)
