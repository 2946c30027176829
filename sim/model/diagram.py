"""Names become units, and written blocks become the plant's nodes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import chain

from sim.model.blocks import Block, KOfN, LoadSharing, Network, Parallel, Series, Standby
from sim.model.errors import MAX_PROBLEMS_SHOWN, KeyPath, Problem, ScenarioError, unknown
from sim.model.graphs import reachable
from sim.model.plant import INLET, OUTLET, PlantBlock, Structure
from sim.notices import Notice

MAX_UNITS = 100_000
MAX_ENTRIES = 2_000_000  # members, links and units of tasks, once counts are applied

_ENDS = {"in": INLET, "out": OUTLET}
_BROKEN = -3  # stands for a member whose mistake is reported already


class Diagram:
    """Builds the block diagram from the components' counts alone, and gathers every mistake in `problems`."""

    def __init__(self, counts: Mapping[str, int | None], blocks: Mapping[str, str | Block]) -> None:
        self.problems: list[Problem] = []
        self.warnings: list[Notice] = []
        self.unit_names: list[str] = []
        self.owners: list[str] = []  # each unit's component
        self.blocks: list[PlantBlock] = []
        self.paths: list[KeyPath] = []  # where each block is written
        self.repeats: dict[int, list[int]] = {}  # by block: members that it lists again
        self.named: dict[str, int] = dict.fromkeys(blocks, _BROKEN)
        self.system = _BROKEN
        self._written = blocks
        self._units: dict[str, range] = {}
        self._groups: dict[tuple[Structure, int], KeyPath] = {}
        self._entries = 0
        self._name_units(counts)

    def connect(self, system: str | Block) -> None:
        for name in self._block_order():
            self.named[name] = self._node(self._written[name], ("blocks", name))
        self.system = self._node(system, ("system",))
        if not self.problems:
            self._require_all_used()

    def units(self, names: Sequence[str], path: KeyPath) -> tuple[int, ...]:
        """The units that a list of names means, each once."""
        found = chain.from_iterable(self._units_named(name, (*path, i)) for i, name in enumerate(names))
        return tuple(unit for unit in dict.fromkeys(found) if unit != _BROKEN)

    def unit(self, name: str, path: KeyPath) -> int | None:
        unit = self._only(name, self._units_named(name, path), path, "unit")
        return None if unit == _BROKEN else unit

    def used_nodes(self) -> set[int]:
        first_block = len(self.unit_names)
        return reachable([self.system], lambda i: self.blocks[i - first_block].members if i >= first_block else ())

    def refuse(self, path: KeyPath, message: str) -> int:
        self.problems.append(Problem(path, message))
        return _BROKEN

    def _name_units(self, counts: Mapping[str, int | None]) -> None:
        for component, count in counts.items():
            first, size = len(self.unit_names), 1 if count is None else count
            if first + size > MAX_UNITS:
                message = f"{size:,} brings the scenario above the limit of {MAX_UNITS:,} units"
                raise ScenarioError([Problem(("components", component, "count"), message)])
            self.unit_names += [component] if count is None else [f"{component}.{i + 1}" for i in range(count)]
            self.owners += [component] * size
            self._units[component] = range(first, first + size)
        for unit, (name, owner) in enumerate(zip(self.unit_names, self.owners, strict=True)):
            if name != owner and name in counts:
                self.refuse(("components", name), f"{name!r} is also the name of a unit of {owner!r}; rename one")
            self._units.setdefault(name, range(unit, unit + 1))
        for name in self._written:
            if name in self._units:
                self.refuse(("blocks", name), f"{name!r} is also the name of a component or unit; rename one")
        for section, names in (("components", counts), ("blocks", self._written)):
            for name in _ENDS:
                if name in names:
                    self.refuse((section, name), f"{name!r} is kept for the end of a network; choose another name")

    def _block_order(self) -> list[str]:
        needs = {name: [n for n in _names_in(block) if n in self.named] for name, block in self._written.items()}
        while True:
            try:
                return list(TopologicalSorter(needs).static_order())
            except CycleError as error:
                cycle = error.args[1][::-1]
                self.refuse(("blocks", cycle[0]), f"is circular: it contains itself ({' -> '.join(cycle)})")
                if len(self.problems) > MAX_PROBLEMS_SHOWN:
                    raise ScenarioError(self.problems) from None
                needs.update({name: [] for name in cycle})

    def _count_entries(self, entries: int, path: KeyPath) -> None:
        self._entries += entries
        if self._entries > MAX_ENTRIES:
            message = f"with counts applied, the scenario has more than {MAX_ENTRIES:,} members, links and task units"
            raise ScenarioError([*self.problems, Problem(path, message)])

    def _nodes_named(self, name: str, path: KeyPath, kind: str = "name") -> Sequence[int]:
        if name in self._units:
            self._count_entries(len(self._units[name]), path)
            return self._units[name]
        if name in self.named:
            return [self.named[name]]
        owner = name.rpartition(".")[0]
        if owner in self._units:
            return [self.refuse(path, f"there is no unit {name!r}: {owner!r} has {self._listing(owner)}")]
        if len(self.problems) > MAX_PROBLEMS_SHOWN:  # hints are slow, and these are not shown
            return [self.refuse(path, f"unknown {kind} {name!r}")]
        return [self.refuse(path, unknown(kind, name, chain(self.named if kind == "name" else (), self._units)))]

    def _listing(self, component: str) -> str:
        names = [self.unit_names[unit] for unit in self._units[component]]
        if len(names) > 1:
            return f"{len(names)} units, {names[0]} to {names[-1]}"
        return f"one unit, {names[0]}" if names else "no units"

    def _units_named(self, name: str, path: KeyPath) -> Sequence[int]:
        if name in self.named and name not in self._units:
            return [self.refuse(path, f"expected a unit or component, got the block {name!r}")]
        return self._nodes_named(name, path, "unit")

    def _only(self, name: str, nodes: Sequence[int], path: KeyPath, kind: str) -> int:
        if len(nodes) == 1:
            return nodes[0]
        hint = f"; write {{series: [{name}]}} or {{parallel: [{name}]}}" if nodes and kind == "block" else ""
        return self.refuse(path, f"expected one {kind}, but {name!r} has {self._listing(name)}{hint}")

    def _node(self, block: str | Block, path: KeyPath) -> int:
        if isinstance(block, str):
            return self._only(block, self._nodes_named(block, path), path, "block")
        path = (*path, str(block.tag))
        if isinstance(block, Network):
            return self._network(block, (*path, "links"))
        if isinstance(block, Series | Parallel):
            return self._series_or_parallel(block, path)
        if isinstance(block, KOfN):
            members = self._members(block.of, (*path, "of"))
            return self._counting(PlantBlock(Structure.K_OF_N, members, block.k), path, "k")
        assert isinstance(block, Standby | LoadSharing)
        return self._group(block, path)

    def _members(self, written: Sequence[str | Block], path: KeyPath) -> tuple[int, ...]:
        nodes: list[int] = []
        for i, member in enumerate(written):
            place = (*path, i)
            nodes += self._nodes_named(member, place) if isinstance(member, str) else [self._node(member, place)]
        return tuple(nodes)

    def _add(self, block: PlantBlock, path: KeyPath) -> int:
        if not block.members:
            return self.refuse(path, "expected at least one member, got none once counts are applied")
        self.blocks.append(block)
        self.paths.append(path)
        return len(self.unit_names) + len(self.blocks) - 1

    def _series_or_parallel(self, block: Series | Parallel, path: KeyPath) -> int:
        listed = self._members(block.of, path)
        members = tuple(dict.fromkeys(listed))
        if isinstance(block, Series):
            return self._add(PlantBlock(Structure.SERIES, members, len(members)), path)
        if len(members) < len(listed):
            self.repeats[len(self.blocks)] = _repeated(listed)
        return self._add(PlantBlock(Structure.PARALLEL, members, 1), path)

    def _counting(self, block: PlantBlock, path: KeyPath, key: str) -> int:
        for node in _repeated(block.members)[:1]:
            self.refuse((*path, "of"), f"{self._name_of(node)!r} is listed twice, so it would count twice")
        if 0 < len(block.members) < block.need and _BROKEN not in block.members:
            self.refuse((*path, key), f"expected at most {len(block.members)}, the number of members, got {block.need}")
        return self._add(block, path)

    def _group(self, block: Standby | LoadSharing, path: KeyPath) -> int:
        units = tuple(unit for i, name in enumerate(block.of) for unit in self._units_named(name, (*path, "of", i)))
        if isinstance(block, Standby):
            group, key = PlantBlock(Structure.STANDBY, units, block.need), "need"
        else:
            accelerated = block.model == "accelerated"
            group = PlantBlock(Structure.LOAD_SHARING, units, block.k, (), block.load, block.exponent, accelerated)
            key = "k"
        taken = [u for u in units if u != _BROKEN and self._groups.setdefault((group.structure, u), path) != path]
        for unit in taken[:1]:
            other = Problem(self._groups[group.structure, unit], "").key
            rule = f"a unit can be in only one {block.tag} block; to use that one twice, name it under blocks"
            self.refuse((*path, "of"), f"{self.unit_names[unit]!r} is in {other} too, and {rule}")
        return self._counting(group, path, key)

    def _network(self, network: Network, path: KeyPath) -> int:
        ends: dict[str, Sequence[int]] = {name: [node] for name, node in _ENDS.items()}
        absent: set[int] = set()  # a component with no units still shows where its paths would lead
        links: dict[tuple[int, int], None] = {}
        for i, link in enumerate(network.links):
            for side, name in enumerate(link):
                if name not in ends:
                    ends[name] = self._nodes_named(name, (*path, i, side))
                if not ends[name]:
                    ends[name] = [_BROKEN - 1 - len(absent)]
                    absent.update(ends[name])
            self._count_entries(len(ends[link[0]]) * len(ends[link[1]]), (*path, i))
            links.update({(a, b): None for a in ends[link[0]] for b in ends[link[1]] if a != b})
        nodes = dict.fromkeys(chain.from_iterable(ends.values()))
        if _BROKEN in nodes:
            return _BROKEN
        members = tuple(node for node in nodes if node >= 0)
        real = [link for link in links if absent.isdisjoint(link)]
        self._check_paths(members, real, list(links), path)
        position = {INLET: INLET, OUTLET: OUTLET} | {node: i for i, node in enumerate(members)}
        placed = tuple((position[a], position[b]) for a, b in real)
        return self._add(PlantBlock(Structure.NETWORK, members, 1, placed), path) if members else _BROKEN

    def _check_paths(
        self, members: Sequence[int], real: list[tuple[int, int]], written: list[tuple[int, int]], path: KeyPath
    ) -> None:
        useful = _on_paths(real)
        if not useful:
            self.refuse(path, "no path leads from in to out; each link is directed, [from, to]")
        elif stranded := [node for node in members if node not in useful]:
            meant = _on_paths(written)
            if mistaken := [node for node in stranded if node not in meant]:
                names = ", ".join(repr(self._name_of(node)) for node in mistaken[:5])
                self.refuse(path, f"no path from in to out leads through {names}; each link is directed, [from, to]")
            else:
                text = f"No path of the network leads through {self._name_of(stranded[0])!r}, because of a count of 0."
                self.warnings.append(Notice("member_off_all_paths", text))

    def _name_of(self, node: int) -> str:
        if node < len(self.unit_names):
            return self.unit_names[node]
        return next(name for name, named in self.named.items() if named == node)

    def _require_all_used(self) -> None:
        used = self.used_nodes()
        unused = defaultdict(list)
        for unit, name in enumerate(self.unit_names):
            if unit not in used:
                unused[self.owners[unit]].append(name)
        for component, names in unused.items():
            listed = ", ".join(map(repr, names[:3])) + (", ..." if len(names) > 3 else "")
            self.refuse(("components", component), f"system does not use {listed}; add it to a block, or remove it")


def _repeated(nodes: Sequence[int]) -> list[int]:
    return [node for node, times in Counter(nodes).items() if times > 1 and node != _BROKEN]


def _names_in(block: str | Block) -> Iterator[str]:
    if isinstance(block, str):
        yield block
    elif isinstance(block, Network):
        yield from chain.from_iterable(block.links)
    elif isinstance(block, Series | Parallel | KOfN):
        for member in block.of:
            yield from _names_in(member)


def _on_paths(links: Sequence[tuple[int, int]]) -> set[int]:
    return _reached(INLET, links) & _reached(OUTLET, ((b, a) for a, b in links))


def _reached(start: int, links: Iterable[tuple[int, int]]) -> set[int]:
    onward = defaultdict(list)
    for source, target in links:
        onward[source].append(target)
    return reachable([start], lambda node: onward[node])
