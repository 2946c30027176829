"""The structure function of a block diagram, for leaves that are down independently."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from sim.model.graphs import reachable
from sim.model.plant import Plant, PlantBlock
from sim.structure.bounds import upper_bound
from sim.structure.cut_sets import CutSetDiagram
from sim.structure.decision_diagram import DOWN
from sim.structure.module_cut_sets import cheapest_cut_sets, whole_diagram
from sim.structure.modules import Decomposition, Module
from sim.structure.states import Flags, leaves_in_cut_sets
from sim.structure.voting import Floats, chance_at_least, chance_too_few

__all__ = ["CutSetDiagram", "Part", "StructureFunction", "chance_too_few"]


@dataclass(frozen=True, eq=False)
class Part:
    """Like modules in series at the top: `count` of them. `leaves` are those of the first."""

    count: int
    module: Module = field(repr=False)
    kind_of: Callable[[int], Hashable] = field(repr=False)

    @cached_property
    def leaves(self) -> tuple[int, ...]:
        return tuple(self.module.leaves())

    @cached_property
    def kinds(self) -> frozenset[Hashable]:
        return frozenset(map(self.kind_of, self.leaves))


class StructureFunction:
    """When the node `top` is down, in terms of its leaves: the nodes that are not keys of `blocks`.

    A block's number is above those of the blocks in it. Any block but a network is up if `need` of its members are.
    Leaves are independent, and those of one kind have equal chances, given by kind as arrays of any one shape.

    `is_exact` is false if a module is too large for a decision diagram. The chances are then upper bounds.
    """

    def __init__(
        self, blocks: Mapping[int, PlantBlock], top: int, kind_of: Callable[[int], Hashable] = lambda leaf: leaf
    ) -> None:
        modules = Decomposition(blocks, top, kind_of)
        self._top, self._shapes, self._kinds, self._kind_of = modules.top, modules.shapes, modules.kinds, kind_of
        self.is_exact = all(module.diagram for module in self._shapes if module.circuit)
        in_series: dict[int, list[Module]] = {}
        pending = [self._top]
        while pending:
            module = pending.pop()
            if module.is_series:
                pending += reversed(module.members)
            else:
                in_series.setdefault(module.shape, []).append(module)
        self.parts = [Part(len(alike), alike[0], kind_of) for alike in in_series.values()]

    @classmethod
    def of(cls, plant: Plant, top: int | None = None, kind_of: Callable[[int], Hashable] = lambda leaf: leaf) -> Self:
        """That of the plant's system, or of another of its nodes. The leaves are units."""
        return cls(dict(enumerate(plant.blocks, len(plant.units))), plant.system if top is None else top, kind_of)

    def part_chances(self, down: Mapping[Hashable, Floats], parts: Sequence[Part] | None = None) -> list[Floats]:
        """For each part, or each of `parts`, the chance that one such module is down. Small ones keep their digits."""
        chances: dict[int, Floats] = {}
        for module, counts in self._steps if parts is None else self._steps_for(parts):
            if not module.members:
                chances[module.shape] = np.asarray(down[self._kinds[module.shape]], np.float64)
            elif module.circuit is None:
                chances[module.shape] = chance_too_few(module.need, [(chances[shape], n) for shape, n in counts])
            elif module.diagram is None:
                chances[module.shape] = upper_bound(module.circuit, [chances[each.shape] for each in module.members])
            else:
                members = np.array(np.broadcast_arrays(*(chances[member.shape] for member in module.members)))
                flat = members.reshape(len(members), -1)
                chances[module.shape] = module.diagram.chance(DOWN, 1 - flat, flat).reshape(members.shape[1:])
        return [chances[part.module.shape] for part in (self.parts if parts is None else parts)]

    def chance_down(self, down: Mapping[Hashable, Floats]) -> Floats:
        """The chance that the top is down."""
        counts = [part.count for part in self.parts]
        return chance_at_least(1, list(zip(self.part_chances(down), counts, strict=True)))

    def likeliest_cut_sets(
        self, down: Mapping[Hashable, float], limit: int, part: Part | None = None
    ) -> list[tuple[tuple[int, ...], float]]:
        """Up to `limit` minimal cut sets of the top or of a part, likeliest first, as (leaves, product of chances).

        Sets with a leaf that is never down are left out. In a module that is too large, some may be missed.
        """
        module = part.module if part else self._top
        shapes = self._shapes_in([module])
        chances = {each.shape: float(down[self._kinds[each.shape]]) for each in shapes if not each.members}
        costs = {shape: -math.log(chance) if chance > 0 else math.inf for shape, chance in chances.items()}
        leaves = module.leaves()
        found = [tuple(sorted(leaves[i] for i in places)) for _, places in cheapest_cut_sets(shapes, costs, limit)]
        products = [math.prod(float(down[self._kind_of(leaf)]) for leaf in cut_set) for cut_set in found]
        return sorted(zip(found, products, strict=True), key=lambda pair: -pair[1])

    def cut_set_diagram(self, most_nodes: int = 20_000) -> CutSetDiagram | None:
        """All the minimal cut sets of the top; None if their diagram has more than `most_nodes`."""
        return whole_diagram(self._shapes_in([self._top]), self._top, most_nodes)

    def in_cut_sets(self, down: Mapping[int, Flags]) -> dict[int, Flags] | None:
        """Given the states in which each leaf is down, those in which it is in a minimal cut set that is down.

        None if a module has too many cut sets for their diagram.
        """
        return leaves_in_cut_sets(self._top, down)

    @cached_property
    def _steps(self) -> list[tuple[Module, Iterable[tuple[int, int]]]]:
        return self._steps_for(self.parts)

    def _steps_for(self, parts: Sequence[Part]) -> list[tuple[Module, Iterable[tuple[int, int]]]]:
        """Each shape in the parts, with how many members it has of each shape."""
        shapes = self._shapes_in(part.module for part in parts)
        return [(each, Counter(one.shape for one in each.members).items() if each.members else ()) for each in shapes]

    def _shapes_in(self, modules: Iterable[Module]) -> list[Module]:
        """One module of each shape among these and below them, members first."""
        starts = [module.shape for module in modules]
        shapes = reachable(starts, lambda shape: [member.shape for member in self._shapes[shape].members])
        return [self._shapes[shape] for shape in sorted(shapes)]
