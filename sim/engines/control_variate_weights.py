"""Where a plant's downtime is likely to come from, which tells both engines how to weigh their control variates."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass

from sim.model.plant import Plant, PlantJob, PlantUnit, Structure
from sim.sampling.distributions import numeric_form, quantile

_MOST_PARTNERS = 16  # each costs a hazard at every job


@dataclass(frozen=True)
class Backup:
    """The units, called partners, that keep the system up while one unit is worked on.

    If `block` then has no member to spare, a partner's failure stops the system.
    """

    block: int
    partners: tuple[int, ...]
    outage_limits: tuple[float, ...]  # for each partner, about how long its own repair would let the outage last


class ControlVariateWeights:
    """A plant's single points of failure and redundant units, each with the typical outage that it causes."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._median = functools.cache(lambda time: quantile(numeric_form(time), 0.5))
        self.single_points: list[tuple[int, int, float]] = []  # unit, mode, typical outage
        self.backups: dict[int, Backup] = {}  # by unit
        for node in self._in_series(plant.system):
            if node < len(plant.units):
                self._add_single_point(node)
            else:
                self._add_backups(node - len(plant.units))

    def _in_series(self, top: int) -> Iterator[int]:
        """The nodes that `top` needs, with its blocks that need all their members taken apart."""
        units, seen, stack = len(self._plant.units), {top}, [top]
        while stack:
            node = stack.pop()
            block = self._plant.blocks[node - units] if node >= units else None
            if block and block.need == len(block.members) and block.structure is not Structure.NETWORK:
                stack += [member for member in block.members if member not in seen]
                seen.update(block.members)
            else:
                yield node

    def _add_single_point(self, unit: int) -> None:
        for number, mode in enumerate(self._plant.units[unit].component.modes):
            if not mode.life.is_discrete and mode.repair and not mode.hidden:
                self.single_points.append((unit, number, self._median(mode.repair.time)))

    def _add_backups(self, number: int) -> None:
        block, units = self._plant.blocks[number], self._plant.units
        has_more_spares = block.structure is Structure.STANDBY and len(block.members) > block.need + 1
        if block.structure is Structure.NETWORK or has_more_spares or len(block.members) > _MOST_PARTNERS + 1:
            return
        trains = [[node for node in self._in_series(member) if node < len(units)] for member in block.members]
        for train in trains:
            others = [unit for other in trains if other is not train for unit in other if _has_hazard(units[unit])]
            if 0 < len(others) <= _MOST_PARTNERS:
                limits = tuple(self._outage_limit(units[unit].component.modes[0].repair) for unit in others)
                self.backups.update(dict.fromkeys(train, Backup(number, tuple(others), limits)))

    def _outage_limit(self, repair: PlantJob | None) -> float:
        """About how long an outage lasts that this repair ends.

        A repair that needs a crew of one most likely waits for the job under way.
        """
        if repair is None or (repair.crew is not None and self._plant.crews[repair.crew].size == 1):
            return math.inf
        return float(self._median(repair.time))


def _has_hazard(unit: PlantUnit) -> bool:
    return not any(mode.life.is_discrete for mode in unit.component.modes)
