"""Where a plant's downtime is likely to come from, which tells both engines how to weigh their control variates."""

import functools
import math
from typing import NamedTuple

from sim.model.plant import Plant, PlantComponent, Structure
from sim.sampling.distributions import numeric_form, quantile

_MOST_PARTNERS = 16  # each costs a hazard at every job


class Backup(NamedTuple):
    """The units, called partners, that keep the system up while one unit is worked on.

    If `block` then has no member to spare, a partner's failure stops the system.
    """

    block: int
    units: list[int]  # the block's, in one list for all its trains
    own_start: int  # where the unit's own train stands in that list; the rest are its partners
    own_stop: int


class ControlVariateWeights:
    """A plant's single points of failure and redundant units, each with the typical outage that it causes."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._median = functools.cache(lambda time: quantile(numeric_form(time), 0.5))
        self.single_points: list[tuple[int, int, float]] = []  # unit, mode, typical outage
        self.backups: dict[int, Backup] = {}  # by unit
        self.outage_limits: list[float | None] = []  # by unit; see `_outage_limit`
        component = limit = None
        for unit in plant.units:  # those of one component stand together
            if unit.component is not component:
                component, limit = unit.component, self._outage_limit(unit.component)
            self.outage_limits.append(limit)
        for node in self._in_series(plant.system):
            if node < len(plant.units):
                self._add_single_point(node)
            else:
                self._add_backups(node - len(plant.units))

    def _in_series(self, top: int) -> list[int]:
        """The nodes that `top` needs, with its blocks that need all their members taken apart."""
        units, seen, stack, found = len(self._plant.units), {top}, [top], []
        while stack:
            node = stack.pop()
            block = self._plant.blocks[node - units] if node >= units else None
            if block and block.need == len(block.members) and block.structure is not Structure.NETWORK:
                stack += [member for member in block.members if member not in seen]
                seen.update(block.members)
            else:
                found.append(node)
        return found

    def _add_single_point(self, unit: int) -> None:
        for number, mode in enumerate(self._plant.units[unit].component.modes):
            if not mode.life.is_discrete and mode.repair and not mode.hidden:
                self.single_points.append((unit, number, self._median(mode.repair.time)))

    def _add_backups(self, number: int) -> None:
        block, limits = self._plant.blocks[number], self.outage_limits
        has_more_spares = block.structure is Structure.STANDBY and len(block.members) > block.need + 1
        if block.structure is Structure.NETWORK or has_more_spares or len(block.members) > _MOST_PARTNERS + 1:
            return
        partners: list[int] = []
        trains = []  # with each train, which of the partners are its own
        for member in block.members:
            first = len(partners)
            train = [member] if member < len(limits) else [n for n in self._in_series(member) if n < len(limits)]
            partners += [unit for unit in train if limits[unit] is not None]
            trains.append((train, first, len(partners)))
        for train, first, last in trains:
            if 0 < len(partners) - (last - first) <= _MOST_PARTNERS:
                backup = Backup(number, partners, first, last)
                for unit in train:
                    self.backups[unit] = backup

    def _outage_limit(self, component: PlantComponent) -> float | None:
        """About how long an outage lasts that the component's repair ends; None if it has no hazard to be a partner.

        A repair that needs a crew of one most likely waits for the job under way.
        """
        for mode in component.modes:
            if mode.life.is_discrete:
                return None
        repair = component.modes[0].repair
        if repair is None or (repair.crew is not None and self._plant.crews[repair.crew].size == 1):
            return math.inf
        return float(self._median(repair.time))
