"""A unit whose repairs take no time or never come, so that its timetable is known in advance."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.exact.distributions import Floats, TimeDistribution
from analysis.exact.independent.series import later_failures
from analysis.exact.independent.trajectory import INSTANT, Grid, Part, Trajectory, by, due_times, given, require
from sim.model.plant import PlantComponent, PlantJob, PlantMode, PlantTask, Restoration


@dataclass(frozen=True)
class _RunningPeriod:
    """A time of running, and the task that ends it. The last has no task."""

    start: float
    end: float
    age: float  # at the start, of the modes that repairs leave as they are
    task: PlantTask | None


class KnownAges(Part):
    """A unit whose age is known at every time.

    A minimally repaired mode fails H(b) − H(a) times between ages a and b. One with no repair survives that with
    chance exp(H(a) − H(b)). One that its repairs renew follows a renewal equation from each replacement.
    """

    def __init__(self, component: PlantComponent, tasks: Sequence[PlantTask], horizon: float) -> None:
        self._periods = _timetable(component, tasks, horizon)
        oldest = max(period.age + period.end - period.start for period in self._periods)
        self._modes = [(mode, TimeDistribution(mode.life)) for mode in component.modes if _can_fail(mode, oldest)]
        renewed = [mode for mode, life in self._modes if _kept_by_repair(mode, life) is not None]
        if renewed:
            only_new = component.age == 0 and all(task.job.restores is Restoration.NEW for task in tasks)
            require(only_new, "its repairs change its age, and it starts aged or has imperfect maintenance")
            require(all(task.if_age_above is None for task in tasks), "a task depends on an age that repairs change")
        if any(_kept_by_repair(mode, life) for mode, life in self._modes):
            self.most_cells = 2048
        if any(task.if_age_above is not None for task in tasks):
            require(_keeps_age(component.modes[0]), "a task depends on an age that repairs change")
        self.method = "renewal equations" if renewed else "cumulative hazards"
        self.fails_for_good = all(mode.repair is None for mode, _ in self._modes)
        always_repaired = all(mode.repair for mode, _ in self._modes)
        self.has_timed_tasks = any(task.job.time.upper_bound > 0 for task in tasks)
        self.is_poisson = always_repaired and not renewed and not self.has_timed_tasks
        spreads = (life.spread for _, life in self._modes if renewed or not always_repaired)
        self.scale = min(spreads, default=math.inf)
        self.breaks = [time for period in self._periods for time in (period.start, period.end)]

    def trajectory(self, grid: Grid) -> Trajectory:
        trajectory = Trajectory(grid)
        counters = [self._counter(mode, life, grid) for mode, life in self._modes]
        fatal = every_mode = 0.0  # cumulative hazards
        for period, following in zip(self._periods, [*self._periods[1:], None], strict=True):
            first, last = grid.index(period.start), grid.index(period.end)
            if first == len(grid.times):
                break
            elapsed = grid.times[first : last + 1] - grid.times[first]
            hazard = np.full(len(elapsed), fatal)
            for mode, life in self._modes:
                gained = life.hazard_gained(period.age, elapsed)
                every_mode += gained[-1]
                hazard += 0.0 if mode.repair else gained
            alive, dead, fatal = np.exp(-hazard), -np.expm1(-hazard), hazard[-1]
            trajectory.set_running(first, last, alive, dead)
            trajectory.outages[first:last] = alive[:-1] * -np.expm1(-np.diff(hazard))
            for (mode, _), counter in zip(self._modes, counters, strict=True):
                if mode.repair:
                    repairs = np.diff(counter(period.age, elapsed)) * (alive[:-1] + alive[1:]) / 2
                    trajectory.outages[first:last] += repairs
                    trajectory.cost += mode.repair.cost * repairs[max(grid.first - first, 0) :].sum()
            if period.task and following:
                _stop(trajectory, grid, last, grid.index(following.start), alive[-1], period.task.job.cost)
        trajectory.unit_failures = grid.total(trajectory.outages)
        trajectory.survival = math.exp(-every_mode)
        return trajectory

    def _counter(self, mode: PlantMode, life: TimeDistribution, grid: Grid) -> Callable[[float, Floats], Floats]:
        """The mode's expected failures, from the age at the start of a period and the time since."""
        keep = _kept_by_repair(mode, life)
        if keep is None:
            return life.hazard_gained
        longest = max(period.end - period.start for period in self._periods) or grid.horizon
        lattice = grid.lattice * (longest / grid.horizon)
        later = later_failures(life, lattice, keep)
        return lambda _, elapsed: life.cdf(elapsed) + np.interp(elapsed, lattice, later)


def _stop(trajectory: Trajectory, grid: Grid, start: int, end: int, alive: float, cost: float) -> None:
    trajectory.taken[start] = alive
    if grid.counts(start):
        trajectory.tasks += alive
        trajectory.cost += alive * cost
    trajectory.set_stopped(start, end)


def _can_fail(mode: PlantMode, oldest: float) -> bool:
    values = TimeDistribution(mode.life).values
    require(values is None or not by(values.min(), oldest * (1 + 1e-9)), "its life is fixed or empirical")
    return values is None


def _keeps_age(mode: PlantMode) -> bool:
    return mode.repair is None or mode.repair.restores is Restoration.MINIMAL


def _kept_by_repair(mode: PlantMode, life: TimeDistribution) -> float | None:
    """The share of the added age that a repair keeps; None where repairs do not change the hazard."""
    if mode.repair is None or _keeps_age(mode) or life.rate is not None:
        return None
    if mode.repair.restores is Restoration.NEW:
        return 0.0
    require(mode.repair.restores is Restoration.KEEP_ADDED_AGE, "its repair is of the kind keep_age")
    return mode.repair.keep


def _timetable(component: PlantComponent, tasks: Sequence[PlantTask], horizon: float) -> list[_RunningPeriod]:
    if len(tasks) == 1 and tasks[0].at_age is not None and _keeps_age(component.modes[0]):
        require(tasks[0].if_age_above is None, f"{tasks[0].name} has both at_age and if_age_above")
        every = tasks[0].at_age + _duration(tasks[0])
        tasks = [replace(tasks[0], at_age=None, every=every, first=max(tasks[0].at_age - component.age, 0.0))]
    periods: list[_RunningPeriod] = []
    start, age, base = 0.0, component.age, 0.0
    for time, task in due_times(tasks, horizon):
        if periods and by(time, start):
            instant = start == periods[-1].end and _duration(task) == 0
            require(instant, f"{task.name} falls due while the unit is being worked on")
            require(all(other.if_age_above is None for other in tasks), "tasks with conditions fall due together")
        reached = age + time - start
        if task.if_age_above is not None and task.if_age_above - reached > INSTANT * max(time, task.if_age_above):
            continue
        periods.append(_RunningPeriod(start, time, age, task))
        start, age = time + _duration(task), _restored(task.job, reached, base)
        base = base if task.job.restores is Restoration.MINIMAL else age
    return [*periods, _RunningPeriod(start, max(start, horizon), age, None)]


def _duration(task: PlantTask) -> float:
    require(not task.is_test, f"{task.name} tests a unit that is not one hidden, repairable mode")
    return given(TimeDistribution(task.job.time).fixed, f"{task.name} takes a random time")


def _restored(job: PlantJob, age: float, base: float) -> float:
    return {
        Restoration.NEW: 0.0,
        Restoration.MINIMAL: age,
        Restoration.KEEP_AGE: job.keep * age,
        Restoration.KEEP_ADDED_AGE: base + job.keep * (age - base),
    }[job.restores]
