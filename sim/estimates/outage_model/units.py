"""Sorting units into kinds that behave alike, and the stops that each kind has."""

import math
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import geometric_mean

import numpy as np

from sim.engines.histories import UnitRisk
from sim.estimates.moments import Floats
from sim.estimates.outage_model import counts
from sim.estimates.outage_model.grid import Grid, any_of, either
from sim.model.graphs import reachable
from sim.model.plant import Plant, PlantComponent, PlantJob, PlantMode, PlantTask, Structure
from sim.sampling.distributions import numeric_form, quantile

_SELDOM = 0.3  # failures of a unit in a history
_BUSIEST = 0.95  # the share of its time that a crew is taken to work, at most


@dataclass(frozen=True)
class Stop:
    """One way in which a unit goes out of service. A task has no `mode`, and a failure without repair no `job`."""

    counts: Floats
    job: PlantJob | None
    mode: PlantMode | None = None
    task: PlantTask | None = None
    by_shock: bool = False
    is_certain: bool = False  # a task that most histories have

    @property
    def can_be_forced(self) -> bool:
        return self.mode is not None and (self.by_shock or not self.mode.life.is_discrete)


@dataclass(eq=False)
class UnitKind:
    """Units with the same failures, tasks and loads.

    Attributes:
        is_single_point: whether the system needs each of them.
        load: the factors on its hazard and on its ageing.
        down: the chance that one is out from t − s to t, apart from shocks and from waits for crews and spares.
    """

    component: PlantComponent
    tasks: list[PlantTask]
    stops: list[Stop]
    is_single_point: bool
    load: tuple[float, float]
    count: int = 0
    down: Floats = field(init=False)
    number: int = 0

    def __hash__(self) -> int:
        """Not by its address, so that sets of kinds are summed in the same order in every run."""
        return self.number

    @cached_property
    def left_out(self) -> Hashable:
        """What changes its outages, but not the model of them."""
        jobs = [stop.job for stop in self.stops if stop.job]
        unmodelled = [
            task for task in self.tasks if not (counts.renews(task) or task.is_test) or task.first != task.every
        ]
        timings = [replace(task, units=(), job=PlantJob()) for task in unmodelled]
        return frozenset((job.priority, job.keep) for job in jobs), frozenset(timings)


class UnitKinds:
    """The kinds of a plant's units. With `unforced`, only the stops that a rare-event run cannot force are counted.

    Attributes:
        of_unit: each unit's kind.
        system_failures: the number that sets off tasks `on_system_failure`.
    """

    def __init__(self, plant: Plant, grid: Grid, system_failures: float, *, unforced: bool) -> None:
        self.plant, self.grid, self.system_failures, self.unforced = plant, grid, system_failures, unforced
        self.shock_counts = [counts.shock_counts(grid, shock.interval) * (not unforced) for shock in plant.shocks]
        standbys = (block for block in plant.blocks if block.structure is Structure.STANDBY)
        self.can_idle = {unit for block in standbys if block.need < len(block.members) for unit in block.members}
        self.of_unit = self._sorted_units()
        self.kinds = list(dict.fromkeys(self.of_unit))
        self._lasting: dict[Hashable, Floats] = {}
        self.crew_loads = self._crew_loads()
        self._queueing = [
            _queueing_factor(load, crew.size) for load, crew in zip(self.crew_loads, plant.crews, strict=True)
        ]
        for kind in self.kinds:
            ongoing = [grid.ongoing(stop.counts, self._new_lasting(kind, stop)) for stop in kind.stops]
            own = [each for each, stop in zip(ongoing, kind.stops, strict=True) if not stop.by_shock]
            kind.down = any_of(sum(own[1:], own[0]))

    def hold_up(self, kind: UnitKind, task: PlantTask, waits: Floats) -> None:
        """Add the failures that come while a task waits. `waits` is the number that last beyond each length."""
        for mode in (each for each in kind.component.modes if each.life.is_discrete or not self.unforced):
            if count := counts.overdue_failures(self.grid, mode, task, waits, *kind.load):
                stop = Stop(self.grid.knots * (count / self.grid.horizon), mode.repair, mode)
                kind.stops.append(stop)
                kind.down = either(kind.down, any_of(self.grid.ongoing(stop.counts, self.failure(kind, mode))))

    def work(self, job: PlantJob, stretch: float = 1.0, shift: float = 0.0) -> Floats:
        """The chance that a job lasts beyond each length, with its crew's usual queue."""
        stretch *= 1.0 if job.crew is None else self._queueing[job.crew]
        if (key := (job.time, stretch, shift)) not in self._lasting:
            self._lasting[key] = self.grid.lasting(job.time, stretch, shift)
        return self._lasting[key]

    def failure(self, kind: UnitKind, mode: PlantMode) -> Floats:
        """The chance that a failure lasts beyond each length. A hidden one waits for whole intervals between tests."""
        never = np.ones(len(self.grid.widths))
        repair = never if mode.repair is None else self.work(mode.repair)
        if not mode.hidden:
            return repair
        unfound = never
        for task in kind.tasks:
            if not task.at_age and (counts.renews(task) or (task.is_test and counts.is_regular(task) and mode.repair)):
                passed = np.floor(self.grid.points / counts.longest_gap(task, self.grid.horizon))
                unfound = unfound * ((1.0 - (task.finds if task.is_test else 1.0)) ** passed).mean(axis=1)
        return unfound if mode.repair is None else np.maximum(unfound, repair)

    def risk(self, kind: UnitKind) -> UnitRisk:
        grid, times = self.grid, [self.grid.mean_length(self.failure(kind, mode)) for mode in kind.component.modes]
        failures = down = planned = 0.0
        for stop in kind.stops:
            if stop.mode:
                failures += stop.counts[-1]
                down += stop.counts[-1] * times[kind.component.modes.index(stop.mode)]
            elif stop.job:
                planned += stop.counts[-1] * grid.mean_length(self.work(stop.job)) / grid.horizon
        others = planned + 1.0 - kind.component.start_success
        by_age = any(task.at_age and task.job.time.upper_bound > 0 for task in kind.tasks)
        moves_tasks = by_age and not kind.is_single_point and _seldom_fails(kind.stops)
        mean_time = float(down / (failures or 1.0))
        return UnitRisk(float(failures / grid.horizon), tuple(times), mean_time, float(others), moves_tasks)

    def _new_lasting(self, kind: UnitKind, stop: Stop) -> Floats:
        """Every history has the planned stops of a unit that the system needs, so only their overruns can be new."""
        if stop.mode:
            return self.failure(kind, stop.mode)
        assert stop.task
        return self.overrun(stop.task) if kind.is_single_point and stop.is_certain else self.work(stop.task.job)

    def overrun(self, task: PlantTask) -> Floats:
        """The chance that a regular task lasts longer than usual by more than each length."""
        stretch = 1.0 if task.job.crew is None else self._queueing[task.job.crew]
        usual = stretch * quantile(numeric_form(task.job.time), 0.5) if counts.is_regular(task) else 0.0
        return self.work(task.job, shift=usual)

    def _crew_loads(self) -> list[float]:
        """The share of its time that each crew works."""
        work = [0.0] * len(self.plant.crews)
        for kind in self.kinds:
            for stop in kind.stops:
                if stop.job and stop.job.crew is not None:
                    length = min(stop.job.time.expected_value(), self.grid.horizon)
                    work[stop.job.crew] += kind.count * stop.counts[-1] * length / self.grid.horizon
        return [min(each / crew.size, _BUSIEST) for each, crew in zip(work, self.plant.crews, strict=True)]

    def _sorted_units(self) -> list[UnitKind]:
        plant, loads, needed = self.plant, _load_factors(self.plant), _single_points(self.plant)
        tasks: defaultdict[int, tuple[int, ...]] = defaultdict(tuple)
        shocks: defaultdict[int, tuple[tuple[int, int], ...]] = defaultdict(tuple)
        for number, task in enumerate(plant.tasks):
            for unit in task.units:
                tasks[unit] += (number,)
        for number, shock in enumerate(plant.shocks):
            for unit, mode in shock.targets:
                shocks[unit] += ((number, mode),)
        found: list[UnitKind] = []
        by_component: dict[Hashable, UnitKind] = {}
        by_value: dict[Hashable, UnitKind] = {}
        for unit, c in enumerate(each.component for each in plant.units):
            own = (tasks[unit], shocks[unit], loads.get(unit, (1.0, 1.0)), unit in needed, unit in self.can_idle)
            if (kind := by_component.get((id(c), own))) is None:
                value = (c.modes, c.age, c.dormancy, c.start_time, c.start_success, c.condition, own)
                if (kind := by_value.get(value)) is None:
                    kind = by_value[value] = self._kind(c, *own)
                    kind.number = len(by_value)
                by_component[id(c), own] = kind
            kind.count += 1
            found.append(kind)
        return found

    def _kind(
        self,
        component: PlantComponent,
        task_numbers: tuple[int, ...],
        shocks: tuple[tuple[int, int], ...],
        load: tuple[float, float],
        is_single_point: bool,
        may_idle: bool,
    ) -> UnitKind:
        grid, tasks = self.grid, [self.plant.tasks[number] for number in task_numbers]
        factor, stops = load[0] * counts.condition_factor(component.condition, grid.horizon), []
        for mode in component.modes:
            failures = counts.failure_counts(grid, component, mode, tasks, factor, load[1])
            stops.append(Stop(failures, mode.repair, mode))
        for shock, number in shocks:
            mode, hits = component.modes[number], self.shock_counts[shock] * self.plant.shocks[shock].hits
            stops.append(Stop(hits, mode.repair, mode, by_shock=True))
        for task in tasks:
            is_counted = is_single_point or not self.unforced or self._may_overlap(task, stops)
            done = counts.task_counts(grid, task, component, self.system_failures) * is_counted
            is_certain = counts.is_certain(task, component) and not (task.at_age and may_idle)
            stops.append(Stop(done, task.job, task=task, is_certain=is_certain))
        if self.unforced:
            stops = [replace(stop, counts=0 * stop.counts) if stop.can_be_forced else stop for stop in stops]
        return UnitKind(component, tasks, stops, is_single_point, (factor, load[1]))

    def _may_overlap(self, task: PlantTask, stops: list[Stop]) -> bool:
        """Whether the task can overlap another in some histories and not in others, with no failure forced."""
        is_alone = task.job.crew is not None and self.plant.crews[task.job.crew].size == 1
        return not is_alone and (not counts.is_regular(task) or bool(task.at_age and not _seldom_fails(stops)))


def _queueing_factor(load: float, size: int) -> float:
    """How many times as long as a job its wait and work are together: 1 + ρᶜ / (c·(1 − ρ)), for c at load ρ."""
    return 1.0 + load**size / (size * (1.0 - load))


def _seldom_fails(stops: list[Stop]) -> bool:
    return sum(float(stop.counts[-1]) for stop in stops if stop.mode) < _SELDOM


def _single_points(plant: Plant) -> set[int]:
    """The nodes that only series blocks separate from the system."""

    def in_series(node: int) -> tuple[int, ...]:
        block = plant.blocks[node - len(plant.units)] if node >= len(plant.units) else None
        is_series = block and block.need == len(block.members) and block.structure is not Structure.NETWORK
        return block.members if block and is_series else ()

    return set(reachable([plant.system], in_series))


def _load_factors(plant: Plant) -> dict[int, tuple[float, float]]:
    """The hazard factor and ageing speed of units that stand by or share a load.

    Each is the geometric mean over the block's steps down to failure, which keeps the product of their rates.
    """
    found: dict[int, tuple[float, float]] = {}
    for block in plant.blocks:
        left = range(max(block.need, 1), len(block.members) + 1)
        if block.structure is Structure.LOAD_SHARING:
            factor = math.exp(min(block.exponent * math.log(block.load / geometric_mean(left)), 100.0))
            found |= dict.fromkeys(block.members, (1.0, factor) if block.accelerated else (factor, 1.0))
        elif block.structure is Structure.STANDBY:
            dormancy = max(plant.units[unit].component.dormancy for unit in block.members)
            factor = geometric_mean((block.need + dormancy * (count - block.need)) / count for count in left)
            found |= {
                unit: (factor * found.get(unit, (1.0,))[0], found.get(unit, (1.0, 1.0))[1]) for unit in block.members
            }
    return found
