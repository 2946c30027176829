"""The leaves of the outage model's structure function: units, and whole standby blocks."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np

from sim.estimates.moments import Floats
from sim.estimates.outage_model.dependence import Dependence
from sim.estimates.outage_model.grid import any_of, either
from sim.estimates.outage_model.units import UnitKind, UnitKinds
from sim.model.plant import PlantBlock, Structure
from sim.structure.function import chance_too_few

Chances = Mapping[UnitKind, Floats | float]


@dataclass(frozen=True)
class StandbyKind:
    """Standby blocks with the same kinds of member. One that `is_weakened` counts as down once its duty has changed."""

    need: int
    on_duty: tuple[tuple[UnitKind, int], ...]  # at time 0, with how many of each kind
    idle: tuple[tuple[UnitKind, int], ...]
    is_weakened: bool


@dataclass(frozen=True)
class IdleKind:
    """A standby unit as another block sees it, where it counts as down while it is idle."""

    unit: UnitKind


class Leaves:
    """The chance that each kind of leaf is down from t − s to t, given that of each kind of unit."""

    def __init__(self, units: UnitKinds) -> None:
        self._units, plant = units, units.plant
        blocks = enumerate(plant.blocks, len(plant.units))
        self.standbys = {node: block for node, block in blocks if block.structure is Structure.STANDBY}

    def kind_of(self, node: int, weakened: Collection[int] = ()) -> Hashable:
        if block := self.standbys.get(node):
            return self._standby_kind(block, node in weakened)
        return IdleKind(self._units.of_unit[node]) if node in self._units.can_idle else self._units.of_unit[node]

    def _standby_kind(self, block: PlantBlock, is_weakened: bool) -> StandbyKind:
        kinds = [self._units.of_unit[unit] for unit in block.members]
        on_duty, idle = (tuple(Counter(each).items()) for each in (kinds[: block.need], kinds[block.need :]))
        return StandbyKind(block.need, on_duty, idle, is_weakened)

    def units_of(self, node: int) -> tuple[int, ...]:
        return self.standbys[node].members if node in self.standbys else (node,)

    def name_of(self, node: int) -> str:
        plant = self._units.plant
        if node not in self.standbys:
            return plant.units[node].name
        components = dict.fromkeys(plant.units[unit].component.name for unit in self.standbys[node].members)
        unnamed = f"the standby block of {' and '.join(components)}"
        return next((name for name, named in plant.named_blocks if named == node), unnamed)

    def chances(
        self,
        kinds: Iterable[Hashable],
        down: Mapping[UnitKind, Floats],
        state: Dependence | None = None,
        is_added: Floats | float = 1.0,
    ) -> dict[Hashable, Floats]:
        """`down` replaces the usual chances of some kinds. Where `is_added` is 1, the `state` acts on starts too."""
        found: dict[Hashable, Floats] = {}
        for kind in kinds:
            if isinstance(kind, StandbyKind):
                found[kind] = self._standby(kind, down, state, is_added)
            elif isinstance(kind, IdleKind):
                found[kind] = either(down.get(kind.unit, kind.unit.down), self._ever_stopped([(kind.unit, 1)]))
            elif isinstance(kind, UnitKind):
                found[kind] = down.get(kind, kind.down)
        return found

    def _standby(
        self, block: StandbyKind, down: Mapping[UnitKind, Floats], state: Dependence | None, is_added: Floats | float
    ) -> Floats:
        """Too many members are out or have failed to start, and at least one is out; or else a start is under way."""
        units, changed = self._units, self._ever_stopped(block.on_duty)
        out, unstarted, all_in = [], [], np.ones(())
        hits = {kind: is_added * state.hits[kind] for kind in unit_kinds_in(block) if state and kind in state.hits}
        for members, may_start in ((block.on_duty, changed[:, :1]), (block.idle, 1.0)):
            for kind, count in members:
                held = is_added if state and kind in state.held_starts else 0.0
                lasting = np.maximum(units.failure(kind, kind.component.modes[0]), held)
                failed_start = may_start * (1.0 - kind.component.start_success) * (not units.unforced) * lasting
                own = down.get(kind, kind.down)
                out.append((either(own, failed_start), count))
                unstarted.append((failed_start, count))
                all_in = all_in * (1.0 - own) ** count
        found = np.maximum(chance_too_few(block.need, out) - all_in * chance_too_few(block.need, unstarted), 0.0)
        if any(kind.component.start_time.upper_bound > 0 for kind, _ in (*block.on_duty, *block.idle)):
            found = either(found, self._start_under_way(block, hits, changed[:, :1]))
        return either(found, changed) if block.is_weakened else found

    def _start_under_way(self, block: StandbyKind, hits: Chances, changed: Floats) -> Floats:
        """Idle units run only once one on duty has stopped, and that one starts again only after a further stop."""
        grid, first_stops, stops = self._units.grid, self._stops(block.on_duty), self._stops(block.on_duty + block.idle)
        spare, again = self._starting(block.idle), self._starting(block.on_duty)
        starts = np.minimum(stops, 2 * sum(count for _, count in block.idle) * first_stops)
        ongoing = grid.ongoing(starts, spare) + grid.ongoing(first_stops * np.minimum(stops, 1.0), again)
        first_hit, other_hit = (
            sum(n * hits.get(kind, 0.0) for kind, n in each) for each in (block.on_duty, block.idle)
        )
        return any_of(ongoing + first_hit * spare + changed * (first_hit + other_hit) * np.maximum(spare, again))

    def _starting(self, members: Iterable[tuple[UnitKind, int]]) -> Floats:
        """The chance that the slowest start lasts beyond each length."""
        grid, times = self._units.grid, (kind.component.start_time for kind, _ in members)
        return reduce(np.maximum, (grid.lasting(time) for time in times if time.upper_bound > 0), 0 * grid.widths)

    def _stops(self, members: Iterable[tuple[UnitKind, int]]) -> Floats:
        nothing = np.zeros(len(self._units.grid.knots))
        return sum((count * stop.counts for kind, count in members for stop in kind.stops), nothing)

    def _ever_stopped(self, members: Iterable[tuple[UnitKind, int]]) -> Floats:
        """Nothing switches back, so a change of duty may last for ever."""
        grid = self._units.grid
        return any_of(grid.ongoing(self._stops(members), np.ones(len(grid.widths))))


def without_standbys(blocks: Mapping[int, PlantBlock]) -> dict[int, PlantBlock]:
    return {node: block for node, block in blocks.items() if block.structure is not Structure.STANDBY}


def unit_kinds_in(leaf: Hashable) -> list[UnitKind]:
    if isinstance(leaf, StandbyKind):
        return [kind for kind, _ in (*leaf.on_duty, *leaf.idle)]
    return [leaf.unit] if isinstance(leaf, IdleKind) else [leaf] if isinstance(leaf, UnitKind) else []
