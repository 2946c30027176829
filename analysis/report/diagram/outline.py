"""What a drawing needs to know of a plant's nodes: their names, which are shared, and which are alike."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence

from sim import Result
from sim.model.graphs import reachable
from sim.model.plant import Plant, PlantBlock

Alike = tuple[int, ...]  # nodes of the same build, which one drawing can stand for


class Outline:
    """The nodes of a plant, with the share of the downtime that a result gives each unit."""

    def __init__(self, plant: Plant, result: Result | None) -> None:
        self.plant = plant
        self.names = {node: name for name, node in plant.named_blocks}
        self.names |= {node: unit.name for node, unit in enumerate(plant.units)}
        used = [node for node in self._below([plant.system]) if not self.is_unit(node)]
        uses = Counter(member for node in used for member in self.block(node).members)
        self.shared = {node for node, times in uses.items() if times > 1}
        rows = [result.units.get(unit.name, {}) if result else {} for unit in plant.units]
        self._shares = [row["downtime_share"].mean if "downtime_share" in row else 0.0 for row in rows]
        self.has_shares = any(self._shares)
        known_shares = [row["downtime_share"] for row in rows if "downtime_share" in row]
        self.uncertainty = max((max(s.high - s.mean, s.mean - s.low) for s in known_shares), default=0.0)
        self.builds: list[int] = []
        self.weights = list(self._shares)  # for ranking only: a unit counts as often as it is used
        known: dict[Hashable, int] = {}
        for node in range(len(plant.units) + len(plant.blocks)):
            self.builds.append(known.setdefault(self._build(node), len(known)))
            if not self.is_unit(node):
                self.weights.append(sum(self.weights[member] for member in self.block(node).members))

    def is_unit(self, node: int) -> bool:
        return node < len(self.plant.units)

    def block(self, node: int) -> PlantBlock:
        return self.plant.blocks[node - len(self.plant.units)]

    def units(self, nodes: Iterable[int]) -> list[int]:
        return sorted(filter(self.is_unit, self._below(nodes)))

    def share(self, units: Iterable[int]) -> float:
        return sum(self._shares[unit] for unit in units)

    def grouped(self, members: Sequence[int], keys: Sequence[Hashable], most_apart: int) -> list[list[int]]:
        """Positions in `members`: together where more than `most_apart` have the same build and key."""
        groups = defaultdict(list)
        for position, (member, key) in enumerate(zip(members, keys, strict=True)):
            groups[self.builds[member], key].append(position)
        together = [group for group in groups.values() if len(group) > most_apart]
        return sorted(together + [[each] for group in groups.values() if len(group) <= most_apart for each in group])

    def _build(self, node: int) -> Hashable:
        if node in self.shared:
            return node
        if self.is_unit(node):
            return self.plant.units[node].component.name
        block = self.block(node)
        members = tuple(self.builds[member] for member in block.members)
        return block.structure, block.need, block.links, block.load, block.exponent, block.accelerated, members

    def _below(self, nodes: Iterable[int]) -> set[int]:
        return reachable(nodes, lambda node: () if self.is_unit(node) else self.block(node).members)
