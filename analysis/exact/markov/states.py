"""How a state is written, and what each status of each unit means. Many states are worked at once, one in each row."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from analysis.exact.markov.lumping import lumps_of
from analysis.exact.markov.scope import rate_of, standby_units
from sim.model.plant import Plant, PlantJob

Cells = NDArray[np.int16]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

RUNNING, IDLE, STARTING, LOST = range(4)  # a lost unit is failed for good
NEEDS_SPARE, NEEDS_CREW, IN_REPAIR = range(4, 7)  # of the first mode; each further mode has the next three
STAGES = 3
JUST_JOINED = np.iinfo(np.int16).max  # the place in its queue of a job that joined at this instant
NONE = -1


class Layout:
    """How states are stored.

    A state is a row: each unit's status, each unit's place in its queue, each store's stock and open orders.

    The tables are indexed by unit and status, or by unit and mode.
    """

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        units, stores = len(plant.units), len(plant.stores)
        self.units = np.arange(units)
        self.status, self.place = slice(0, units), slice(units, 2 * units)
        self.on_hand = slice(2 * units, 2 * units + stores)
        self.orders = slice(2 * units + stores, 2 * units + 2 * stores)
        self.width = 2 * units + 2 * stores
        self.lumps = np.array(lumps_of(plant), np.intp)
        self.dormancy = np.array([unit.component.dormancy for unit in plant.units])
        self.lead_rates = [0.0 if store.reorder_at is None else rate_of(store.lead_time) for store in plant.stores]

        modes = max((len(unit.component.modes) for unit in plant.units), default=1)
        self.failure_rate = np.zeros((units, modes))
        self.failed_status = np.full((units, modes), LOST, np.int16)
        shape = units, NEEDS_SPARE + STAGES * modes
        self.end_rate = np.zeros(shape)  # of a start or a repair
        self.after_end = np.full(shape, RUNNING, np.int16)
        self.awaited_store = np.full(shape, NONE, np.int16)
        self.awaited_crew = np.full(shape, NONE, np.int16)
        self.busy_crew = np.full(shape, NONE, np.int16)
        self.needs_no_crew = np.zeros(shape, bool)
        self.repair_cost = np.zeros(shape)
        self._priority = np.zeros(shape)
        in_standby = standby_units(plant)
        for unit in range(units):
            self._describe(unit, unit in in_standby)
        self.precedence = np.unique(-self._priority, return_inverse=True)[1].reshape(shape)
        self.ends_at_once = np.isinf(self.end_rate)

    def _describe(self, unit: int, in_standby: bool) -> None:
        component = self.plant.units[unit].component
        if in_standby:
            self.end_rate[unit, STARTING] = rate_of(component.start_time)
            self.after_end[unit, IN_REPAIR::STAGES] = IDLE
        repairs = [None if mode.hidden else mode.repair for mode in component.modes]
        for position, (mode, job) in enumerate(zip(component.modes, repairs, strict=True)):
            self.failure_rate[unit, position] = rate_of(mode.life)
            if job:
                shift = STAGES * repairs.index(job)  # modes with the same repair share their statuses
                self.failed_status[unit, position] = shift + (NEEDS_CREW if job.store is None else NEEDS_SPARE)
                self._describe_repair(unit, job, shift)

    def _describe_repair(self, unit: int, job: PlantJob, shift: int) -> None:
        crew = NONE if job.crew is None else job.crew
        self.awaited_store[unit, NEEDS_SPARE + shift] = NONE if job.store is None else job.store
        self.awaited_crew[unit, NEEDS_CREW + shift] = self.busy_crew[unit, IN_REPAIR + shift] = crew
        self.needs_no_crew[unit, NEEDS_CREW + shift] = job.crew is None
        self.repair_cost[unit, NEEDS_CREW + shift] = job.cost
        self.end_rate[unit, IN_REPAIR + shift] = rate_of(job.time)
        self._priority[unit, NEEDS_SPARE + shift : IN_REPAIR + shift] = job.priority


@dataclass
class Moves:
    """Transitions under way: where each has got to, and what has been counted since it left its state."""

    cells: Cells
    origin: Indices
    rate: Floats
    up: Flags  # at the end of the last round
    failures: Floats
    unit_failures: Floats
    cost: Floats

    @classmethod
    def leaving(cls, cells: Cells, up: Flags) -> Moves:
        """One move from each state, in which nothing has happened yet."""
        rows = len(cells)
        return cls(cells, np.arange(rows), np.ones(rows), up, np.zeros(rows), np.zeros(rows), np.zeros(rows))

    @classmethod
    def joined(cls, parts: Sequence[Moves]) -> Moves:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def __len__(self) -> int:
        return len(self.cells)

    def copy_of(self, rows: Indices | Flags, factor: Floats | float = 1.0) -> Moves:
        """These rows, with their rates multiplied by `factor`."""
        moves = Moves(*(getattr(self, field.name)[rows] for field in fields(self)))
        moves.rate *= factor
        return moves

    def fail(self, layout: Layout, rows: Indices, units: Indices | int, mode: int) -> None:
        self.cells[rows, units] = layout.failed_status[units, mode]
        self.cells[rows, layout.place.start + units] = JUST_JOINED
        self.unit_failures += np.bincount(rows, minlength=len(self))
