"""The kinds of outage of one block diagram, and the time that each is expected to have beyond each length.

The expected time in outages beyond a length s is ∫ P(down from t − s to t) dt. That chance is about the structure
function's, with each unit's own chance of being down so long.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from sim.estimates.moments import Floats
from sim.estimates.outage_model.dependence import Dependence, with_waits
from sim.estimates.outage_model.grid import either
from sim.estimates.outage_model.leaves import Leaves, unit_kinds_in
from sim.estimates.outage_model.units import UnitKind, UnitKinds
from sim.estimates.unseen import RareEvent
from sim.model.plant import PlantBlock
from sim.structure.function import Part, StructureFunction

_MOST_NAMES = 6
_IS_ADDED = np.array([0.0, 1.0])[:, None, None, None]  # each part is worked out without a dependence, and with it
_MOST_OCCUPANTS = 8  # the units that hold a larger crew are taken as independent
_SMALL_STEP = 0.3  # occupants expected in each step of a difference


class Outages:
    """Finds the outages of each part in series: by itself, under each dependence, and in clusters."""

    def __init__(
        self,
        units: UnitKinds,
        leaves: Leaves,
        blocks: Mapping[int, PlantBlock],
        top: int,
        weakened: frozenset[int] = frozenset(),
    ) -> None:
        self._units, self._leaves, self._grid = units, leaves, units.grid
        self._function = StructureFunction(blocks, top, partial(leaves.kind_of, weakened=weakened))
        self._parts_with: defaultdict[UnitKind, dict[Part, None]] = defaultdict(dict)
        for part in self._function.parts:
            for kind in (kind for leaf in part.kinds for kind in unit_kinds_in(leaf)):
                self._parts_with[kind][part] = None

    def events(self, dependences: Mapping[UnitKind, Sequence[Dependence]]) -> Iterator[RareEvent]:
        """`dependences` has those that bear on each kind of unit."""
        parts = self._function.parts
        yield from self._events(parts, self._chances(parts, {}), "", {})
        affected: defaultdict[Dependence, list[UnitKind]] = defaultdict(list)
        for kind in self._parts_with:
            for state in dependences.get(kind, ()):
                affected[state].append(kind)
        for state, kinds in affected.items():
            parts = list({part: None for kind in kinds for part in self._parts_with[kind]})
            down = {kind: either(kind.down, state.added[kind]) for kind in kinds}
            yield from self._events(parts, self._under(state, kinds, parts), state.text, down)
        yield from self._clusters(dependences)

    def _chances(
        self, parts: Sequence[Part], down: Mapping[UnitKind, Floats], state: Dependence | None = None
    ) -> Floats:
        """That each of the parts is down, stacked."""
        leaves = self._leaves.chances({leaf for part in parts for leaf in part.kinds}, down, state, _IS_ADDED)
        return np.array(np.broadcast_arrays(*self._function.part_chances(leaves, parts)))

    def _under(self, state: Dependence, kinds: Sequence[UnitKind], parts: Sequence[Part]) -> Floats:
        """The chance that the state holds, and that each part is down where it would not otherwise be.

        The units that occupy a crew of c are down too. With their chances q multiplied by z, the terms that have
        just c of them are picked out by the cth difference in z, of e^(z·Σq) × the part's chance.
        """
        count, total = state.occupants * (state.occupants <= _MOST_OCCUPANTS), state.all_holding
        steps, step = np.arange(count + 1.0)[:, None, None], _SMALL_STEP / np.maximum(total, _SMALL_STEP)
        scale = steps * step if count else state.occupants / np.maximum(total, 1e-300)
        down = {}
        for kind in kinds:
            own, added = kind.down, state.added[kind]
            if state.occupants:
                own = either(np.maximum(own - state.holding[kind], 0.0), np.minimum(scale * state.holding[kind], 1.0))
            down[kind] = either(own, _IS_ADDED * added)
        without, with_added = self._chances(parts, down, state).swapaxes(0, 1)
        signs = np.array([(-1.0) ** (count - z) * math.comb(count, z) for z in range(count + 1)])[:, None, None]
        difference = ((with_added - without) * (signs * np.exp(steps * step * total))).sum(axis=1)
        given = np.clip(difference / np.maximum(np.expm1(step * total) ** count, 1e-300), 0.0, 1.0)
        return state.lasting(given)

    def _events(
        self, parts: Sequence[Part], chances: Floats, text: str, down: Mapping[UnitKind, Floats]
    ) -> Iterator[RareEvent]:
        for part, excess in zip(parts, self._grid.excess(chances), strict=True):
            if excess[0] > 0:
                describe = partial(self._describe, part, text, down)
                yield RareEvent(self._key(part, text), self._grid.lengths, part.count * excess, describe, part.kinds)

    def _clusters(self, dependences: Mapping[UnitKind, Sequence[Dependence]]) -> Iterator[RareEvent]:
        """Many short outages in a row, while a long failure leaves the part to units that fail often.

        Over a length s, a unit that fails more than once in s is down for the share q of the time. The downtime in
        clusters is what that adds. With q² for q it is E[share²], so their ratio is a cluster's share of downtime.
        """
        grid, kinds = self._grid, list(self._parts_with)
        frequent = {
            kind: grid.lengths[:-1] * sum(stop.counts[-1] for stop in kind.stops) > grid.horizon for kind in kinds
        }
        parts = list({p: None for k in kinds if frequent[k][-1] for p in self._parts_with[k]})
        parts = [part for part in parts if len(part.leaves) > 1 or self._leaves.standbys.get(part.leaves[0])]
        if not parts:
            return
        down = {}
        for kind in {kind for part in parts for leaf in part.kinds for kind in unit_kinds_in(leaf)}:
            long, share = with_waits(kind, dependences), kind.down[:, :1] * frequent[kind]
            down[kind] = np.array([long, share, either(long, share), share**2, either(long, share**2), 0 * long])
        long, share, both, squared, both_squared, neither = self._chances(parts, down).swapaxes(0, 1)
        downtime = grid.excess(np.maximum(both - share - long + neither, 0.0))
        squares = grid.excess(np.maximum(both_squared - squared - long + neither, 0.0))
        for part, excess, square in zip(parts, downtime, squares, strict=True):
            if square[0] > 0 and excess[0] > 0:
                density = min(grid.mean_length(square[1:]) / grid.mean_length(excess[1:]), 1.0)
                text = "again and again, while one of them is out for long"
                describe = partial(self._describe, part, text, {kind: each[2] for kind, each in down.items()})
                yield RareEvent(
                    self._key(part, text), density * grid.lengths, part.count * excess, describe, part.kinds
                )

    def _key(self, part: Part, text: str) -> Hashable:
        """The same in two designs only if they differ in nothing about the part that the model leaves out."""
        units = self._units.plant.units
        names = frozenset(units[u].component.name for leaf in part.leaves for u in self._leaves.units_of(leaf))
        return names, text, frozenset(kind.left_out for leaf in part.kinds for kind in unit_kinds_in(leaf))

    def _describe(self, part: Part, text: str, down: Mapping[UnitKind, Floats], length: int) -> str:
        """The part's likeliest outage of at least the grid's length at this position."""
        leaves = self._leaves.chances(part.kinds, down)
        chances = {kind: float(each[..., : length + 1].max(axis=-2).min()) + 1e-30 for kind, each in leaves.items()}
        likeliest = self._function.likeliest_cut_sets(chances, 1, part)
        cut_set = likeliest[0][0] if likeliest else part.leaves
        names = [self._leaves.name_of(leaf) for leaf in cut_set]
        if len(names) > _MOST_NAMES:
            names[_MOST_NAMES - 1 :] = [f"{len(names) - _MOST_NAMES + 1:,} more"]
        if len(names) == 1:
            return f"{'an' if text else 'a long'} outage of {names[0]} {text}".strip()
        return f"an outage of {', '.join(names[:-1])} and {names[-1]} together {text}".strip()
