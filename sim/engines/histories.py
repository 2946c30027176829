"""What an engine returns: a row of totals for each history, and on request the event log.

Totals cover the time after the warm-up, except `EVENTS`, which measures the engine's work.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from sim.model.plant import Plant
from sim.structure.function import CutSetDiagram

CURVE_POINTS = 201


class SystemTotal(IntEnum):
    """The columns of a history's row that are about the whole system."""

    DOWNTIME = 0
    FAILURES = 1
    PLANNED_STOPS = 2
    OUTAGES = 3  # times the system went down: a planned stop that turns into a failure is one outage
    UNIT_FAILURES = 4
    TASKS = 5
    COST = 6  # everything, with prices and `costs`
    REPAIR_COST = 7
    TASK_COST = 8
    SPARE_COST = 9  # first stock and orders
    HOLDING_COST = 10
    UP_AT_END = 11
    FIRST_FAILURE = 12  # its time; -1 in a history without one
    UNSERVED = 13
    SHORTFALL_TIME = 14
    EVENTS = 15  # units going out of service (failed or worked on) and coming back
    ANY_FAILURE = 16  # 1 or 0
    OVERLAP_CONTROL = 17  # control variates, with mean 0; both are 0 unless `controls` is asked for
    FAILURE_CONTROL = 18


class UnitTotal(IntEnum):
    """The columns that each unit has in a history's row."""

    FAILURES = 0
    DOWNTIME = 1  # failed or being worked on; idle and starting are not downtime
    COST = 2  # its repairs, maintenance jobs and tests
    OUTAGES = 3  # system outages that it began, shared equally where several units began one
    OUTAGE_TIME = 4  # the length of those outages, shared in the same way


class CrewTotal(IntEnum):
    """The columns that each crew has in a history's row."""

    JOBS = 0  # started
    BUSY_TIME = 1  # summed over its members
    WAITING_TIME = 2  # summed over the jobs in its queue


class StoreTotal(IntEnum):
    """The columns that each store has in a history's row."""

    REQUESTS = 0  # jobs that joined its queue
    FILLED_AT_ONCE = 1  # those that got their spare in the instant that they joined
    WAITING_TIME = 2  # summed over the jobs in its queue
    STOCK_TIME = 3  # summed over the items on hand
    ORDERS = 4


class Event(IntEnum):
    """Kinds of log entry. The comments give the entry's subject and detail, as positions in the plant; else -1."""

    FAILED = 0  # unit, mode
    FAILED_BY_SHOCK = 1  # unit, mode
    FAILED_TO_START = 2  # unit, mode
    FAILURE_FOUND = 3  # unit, mode
    REPAIR_STARTED = 4  # unit, mode
    REPAIR_ENDED = 5  # unit, mode
    TASK_DUE = 6  # unit, task; not logged where it is skipped or fails its condition
    TASK_STARTED = 7  # unit, task
    TASK_ENDED = 8  # unit, task
    TASK_DROPPED = 9  # unit, task
    RUNNING = 10  # unit
    IDLE = 11  # unit
    STARTING = 12  # unit; only for a start that takes time
    STOPPED = 13  # unit; a task took it while it was running, idle or starting
    CONDITION = 14  # unit, its new state; only when that changes
    SPARE_TAKEN = 15  # unit, store
    SPARE_RETURNED = 16  # unit, store
    ORDERED = 17  # store, items
    DELIVERED = 18  # store, items
    SHOCK = 19  # common cause; logged even where it misses
    SYSTEM_FAILED = 20  # also when a planned stop turns into a failure
    SYSTEM_STOPPED = 21  # a planned stop
    SYSTEM_UP = 22


LOG_ENTRY = np.dtype([("history", "i8"), ("time", "f8"), ("event", "i8"), ("subject", "i8"), ("detail", "i8")])


class Columns:
    """Where each group of totals stands in a history's row. A named block has one column, its downtime."""

    def __init__(self, plant: Plant) -> None:
        self.system = slice(0, len(SystemTotal))
        self.units = _after(self.system, len(plant.units) * len(UnitTotal))
        self.blocks = _after(self.units, len(plant.named_blocks))
        self.crews = _after(self.blocks, len(plant.crews) * len(CrewTotal))
        self.stores = _after(self.crews, len(plant.stores) * len(StoreTotal))
        self.width: int = self.stores.stop


def _after(previous: slice, length: int) -> slice:
    return slice(previous.stop, previous.stop + length)


def curve_times(plant: Plant) -> NDArray[np.float64]:
    return np.linspace(plant.warm_up, plant.horizon, CURVE_POINTS)


@dataclass(frozen=True)
class Histories:
    """The totals, and perhaps the event log, of consecutive histories of one seed."""

    rows: NDArray[np.float64]  # (histories, Columns.width); within a group, one member's totals after another's
    down_counts: NDArray[np.int64]  # (CURVE_POINTS,): histories that are down after everything at each curve time
    log: NDArray[np.void] | None = None  # of LOG_ENTRY, warm-up included


@dataclass(frozen=True)
class UnitRisk:
    """About how often a unit is down, and for how long. It steers a rare-event run, and cannot bias it."""

    failure_rate: float
    down_times: tuple[float, ...]  # by mode
    mean_down_time: float
    other_chance: float  # of being out for a task or a failed start
    moves_tasks: bool  # a rare failure moves its `at_age` tasks against those of its partners


@dataclass(frozen=True)
class Forcing:
    """Asks the compiled engine for rare-event estimates. A row's outages, and their cost, are then weighted."""

    well_stocked: tuple[int, ...]  # for each store: the failures since it last held this many cause a shortage
    traced_units: tuple[bool, ...]  # for each unit: whether to force its failure in order to occupy a crew
    risks: tuple[UnitRisk, ...]  # for each unit
    cut_sets: CutSetDiagram | None  # None if there are too many
    first_failures: float = 1.0  # the mean number of branches from an unforced history
    downtime: float = 0.0  # about the mean of a history; with 0, no branch is split


class Engine(Protocol):
    """What both engines offer: simulating histories of one plant."""

    def run(self, seed: int, first: int, count: int, *, log: bool = False, controls: bool = False) -> Histories:
        """Simulate histories `first` to `first + count - 1`. The seed is in 0 .. 2**64 - 1."""
