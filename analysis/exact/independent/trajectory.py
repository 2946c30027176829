"""The grid of times, and what every model of a part gives on it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from analysis.exact.answer import NoExactMethod
from analysis.exact.distributions import Floats
from sim.model.plant import Plant, PlantTask

INSTANT = 1e-12  # times this close, relatively, are one
MOST_TASKS = 20_000
BEFORE, AFTER = 0, 1

T = TypeVar("T")


def require(condition: object, reason: str) -> None:
    if not condition:
        raise NoExactMethod(reason)


def given(value: T | None, reason: str) -> T:
    if value is None:
        raise NoExactMethod(reason)
    return value


def by(time: float, limit: float) -> bool:
    """Whether `time` comes at or before the instant of `limit`."""
    return time <= limit * (1 + INSTANT)


def due_times(tasks: Iterable[PlantTask], horizon: float) -> list[tuple[float, PlantTask]]:
    """When the tasks fall due, in order. The tasks of one instant are in file order and have the same time."""
    due = []
    for rank, task in enumerate(tasks):
        times: Sequence[float] = task.at
        if task.every is not None and task.first is not None:
            require(horizon / task.every <= MOST_TASKS, f"{task.name} falls due more than {MOST_TASKS:,} times")
            times = [task.first + k * task.every for k in range(int(horizon / task.every) + 2)]
        else:
            require(task.at_age is None, f"{task.name} goes by age, and the unit's other tasks or repairs move its age")
        due += [(time, rank, task) for time in times if by(time, horizon)]
    merged: dict[tuple[float, int], PlantTask] = {}
    instant = -1.0
    for time, rank, task in sorted(due, key=lambda entry: entry[0]):
        instant = instant if by(time, instant) else time
        merged[instant, rank] = task
    return [(time, merged[time, rank]) for time, rank in sorted(merged)]


class Grid:
    """Times from 0 to the horizon that include every break. Each `level` halves every cell.

    `lattice` is an even grid of about the same step, for convolutions.
    """

    def __init__(self, plant: Plant, breaks: Sequence[float], step: float, level: int) -> None:
        edges = np.unique(np.minimum([0.0, plant.warm_up, *breaks, plant.horizon], plant.horizon))
        edges = edges[np.append(True, edges[1:] > edges[:-1] * (1 + INSTANT))]
        counts = np.ceil(np.diff(edges) / step * (1 - 1e-9)).astype(np.intp) * 2**level
        self.times: Floats = np.interp(np.arange(counts.sum() + 1), np.append(0, np.cumsum(counts)), edges)
        self.widths = np.diff(self.times)
        self.horizon = plant.horizon
        self.first = self.index(plant.warm_up)  # of the cells that count
        self.first_instant = self.first + (plant.warm_up > 0)
        self.cells = math.ceil(plant.horizon / step * (1 - 1e-9)) * 2**level
        self.step = plant.horizon / self.cells
        self.lattice: Floats = np.linspace(0.0, plant.horizon, self.cells + 1, dtype=np.float64)

    def index(self, time: float) -> int:
        """The position of a break; one past the last for a time beyond the horizon."""
        if not by(time, self.horizon):
            return len(self.times)
        return min(int(self.times.searchsorted(time * (1 - 2 * INSTANT))), len(self.times) - 1)

    def counts(self, index: int) -> bool:
        return self.first_instant <= index < len(self.times)

    def total(self, in_cells: Floats) -> float:
        return float(in_cells[..., self.first :].sum())

    def from_lattice(self, in_cells: Floats) -> Floats:
        """Expected events in the lattice's cells, shared out among the grid's."""
        so_far: Floats = np.interp(self.times, self.lattice, np.append(0.0, np.cumsum(in_cells)))
        return np.diff(so_far)

    def level_from_lattice(self, at_cell_ends: Floats) -> Floats:
        """A chance that is 0 at time 0, at the grid's times."""
        return np.asarray(np.interp(self.times, self.lattice, np.append(0.0, at_cell_ends)).clip(0, 1))


def cell_means(sides: Floats) -> Floats:
    """The trapezium rule for a quantity that is given just before and just after each time."""
    return np.asarray((sides[AFTER, ..., :-1] + sides[BEFORE, ..., 1:]) / 2)


class Trajectory:
    """One part's state probabilities and expected counts over time. It begins as a part that is always up."""

    def __init__(self, grid: Grid) -> None:
        times = len(grid.times)
        self.up, self.down = np.ones((2, times)), np.zeros((2, times))  # BEFORE and AFTER each time
        self.outages = np.zeros(times - 1)  # how often failures take it down, in each cell
        self.stops = np.zeros(times - 1)  # how often tasks do
        self.taken = np.zeros(times)  # the chance that a task takes it down at just this time
        self.returns = np.zeros(times, bool)  # whether a job that took time may end at just this time
        self.unit_failures = self.tasks = self.cost = 0.0  # after the warm-up
        self.survival: float | None = None  # the chance of no outage by failure from time 0 to the horizon

    def set_running(self, first: int, last: int, up: Floats, down: Floats) -> None:
        """Set the chances from just after time `first` to just after time `last`, between which they do not jump."""
        for chances, values in ((self.up, up), (self.down, down)):
            chances[AFTER, first : last + 1], chances[BEFORE, first + 1 : last + 1] = values, values[1:]

    def set_stopped(self, first: int, last: int) -> None:
        """Make it down for certain from just after time `first` to just before time `last`, when its job ends."""
        for chances, value in ((self.up, 0.0), (self.down, 1.0)):
            chances[AFTER, first:last] = chances[BEFORE, first + 1 : last + 1] = value
        self.returns[last : last + 1] |= first < last

    def set_down(self, down: ArrayLike) -> None:
        self.down[:] = down
        self.up = 1 - self.down


class Part(ABC):
    """A model of a unit or a block. Making one raises `NoExactMethod` unless it covers everything about the part."""

    method: str
    scale = math.inf  # the shortest time over which its trajectory changes, apart from breaks
    breaks: Sequence[float] = ()  # when its trajectory may jump
    most_cells = 2**20
    has_timed_tasks = False
    fails_for_good = False  # once a failure takes it down, it stays down
    is_poisson = False  # it is always up, and its failures are a Poisson process

    @abstractmethod
    def trajectory(self, grid: Grid) -> Trajectory: ...
