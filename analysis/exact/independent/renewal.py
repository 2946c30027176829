"""A unit that is as good as new after every job, which may take any time."""

import math
from collections.abc import Sequence

import numpy as np

from analysis.exact.distributions import Floats, TimeDistribution
from analysis.exact.independent.series import convolve, renew
from analysis.exact.independent.trajectory import AFTER, BEFORE, MOST_TASKS, Grid, Part, Trajectory, by, given, require
from sim.model.distributions import NO_TIME, Exponential, Fixed
from sim.model.plant import PlantComponent, PlantTask, Restoration


class TwoStates(Part):
    """Exponential life and repair: P(down at t) = λ/(λ + μ)·(1 − exp(−(λ + μ)·t))."""

    method = "closed forms"

    def __init__(self, failure_rate: float, repair_rate: float, cost: float) -> None:
        self._failure_rate, self._repair_rate, self._cost = failure_rate, repair_rate, cost
        self.scale = 1 / failure_rate

    def trajectory(self, grid: Grid) -> Trajectory:
        trajectory, rate = Trajectory(grid), self._failure_rate + self._repair_rate
        share_down, share_up, memory = self._failure_rate / rate, self._repair_rate / rate, np.exp(-rate * grid.times)
        trajectory.down[:] = share_down * -np.expm1(-rate * grid.times)
        trajectory.up[:] = share_up + share_down * memory
        uptime = share_up * grid.widths + share_down * memory[:-1] * -np.expm1(-rate * grid.widths) / rate
        trajectory.outages = self._failure_rate * uptime
        trajectory.unit_failures = grid.total(trajectory.outages)
        trajectory.cost = self._cost * trajectory.unit_failures
        trajectory.survival = math.exp(-self._failure_rate * grid.horizon)
        return trajectory


class Renewal(Part):
    """An alternating renewal process.

    A cycle is a life and its repair, or a life cut short at an age and its replacement.

    With f, r and d for the densities of a life that ends in failure, a repair and a replacement, and p for the chance
    of reaching the age A, the starts of cycles solve s = s₀ + s ∗ (f ∗ r + p·δ_A ∗ d). The cycles before the first
    failure may start at fixed times. They are kept apart from the lattice, which would blur them.
    """

    method = "renewal equations"

    def __init__(self, component: PlantComponent, tasks: Sequence[PlantTask], horizon: float) -> None:
        lives = [TimeDistribution(mode.life) for mode in component.modes]
        repairs = [given(mode.repair, "only some of its modes are repaired") for mode in component.modes]
        rates = [life.rate for life in lives if life.rate is not None]
        memoryless = len(rates) == len(lives)
        require(memoryless or len(lives) == 1, "it has several modes, not all exponential, with jobs that take time")
        require(lives[0].values is None, "its life is fixed or empirical")
        renews = all(repair.restores is Restoration.NEW for repair in repairs)
        require(renews or (memoryless and not tasks), "its repair is imperfect, and takes time or goes with at_age")
        self._life = TimeDistribution(Exponential.model_construct(rate=sum(rates))) if memoryless else lives[0]
        shares = [rate / sum(rates) for rate in rates] if memoryless else [1.0]
        self._repairs = [(share, TimeDistribution(repair.time)) for share, repair in zip(shares, repairs, strict=True)]
        self._repair_cost = sum(share * repair.cost for share, repair in zip(shares, repairs, strict=True))
        self._age, self._limit, self._reaches, self._task_cost = component.age, math.inf, 0.0, 0.0
        self._replacement = TimeDistribution(NO_TIME)
        self._fixed_starts = [0.0]
        self.scale = self._life.spread
        if tasks:
            is_simple = len(tasks) == len(lives) == 1
            require(is_simple, "its repairs take time or renew it, and it has several tasks or modes")
            self._plan(tasks[0], horizon)

    def _plan(self, task: PlantTask, horizon: float) -> None:
        self._limit = given(task.at_age, f"{task.name} is on the calendar, and repairs take time")
        plain = not task.is_test and task.job.restores is Restoration.NEW and task.if_age_above is None
        require(plain and self._age == 0, f"{task.name} is not the plain replacement of a unit that starts new")
        self._replacement, self._task_cost = TimeDistribution(task.job.time), task.job.cost
        self._reaches = math.exp(-float(self._life.cumulative_hazard(self._limit)))
        duration = self._replacement.fixed
        require(duration is not None or self._replacement.values is None, f"{task.name} takes an empirical time")
        self.has_timed_tasks = duration != 0
        self.scale = min(self.scale, self._limit, 16 * self._replacement.spread)
        while duration is not None and self._reaches ** len(self._fixed_starts) > 1e-18:
            start = len(self._fixed_starts) * (self._limit + duration)
            if not by(start, horizon):
                break
            require(len(self._fixed_starts) < MOST_TASKS, f"{task.name} falls due more than {MOST_TASKS:,} times")
            self._fixed_starts.append(start)
        self.breaks = [time for start in self._fixed_starts for time in (start, start + self._limit)]
        if duration is not None:
            self.breaks.append(self.breaks[-1] + duration)

    def trajectory(self, grid: Grid) -> Trajectory:
        step, cells = grid.step, grid.cells
        fails = self._life.shifts(step, cells, self._limit)
        age_limit = TimeDistribution(Fixed.model_construct(value=min(self._limit, 2 * grid.horizon)))
        reaches = self._reaches * age_limit.shifts(step, cells)
        repair = np.sum([share * time.shifts(step, cells) for share, time in self._repairs], axis=0)
        repairing = np.sum([share * time.mean_survival(step, cells) for share, time in self._repairs], axis=0)
        first_failures = self._first_failures(grid.lattice)
        source = convolve(first_failures, repair)
        if self._replacement.fixed is None:
            source += self._reaches * np.diff(self._replacement.cdf(grid.lattice - self._limit))
        starts = renew(source, convolve(fails, repair) + convolve(reaches, self._replacement.shifts(step, cells)))
        failures, stops = convolve(starts, fails), convolve(starts, reaches)
        if self._limit >= grid.horizon:
            stops[:] = 0.0
        down = convolve(first_failures + failures, repairing)
        down += convolve(stops, self._replacement.mean_survival(step, cells))

        trajectory = Trajectory(grid)
        trajectory.down[:] = grid.level_from_lattice(down)
        trajectory.outages = self._first_failures(grid.times) + grid.from_lattice(failures)
        trajectory.stops = grid.from_lattice(stops)
        self._add_fixed_stops(trajectory, grid)
        trajectory.set_down(trajectory.down)
        trajectory.unit_failures = grid.total(trajectory.outages)
        trajectory.tasks = grid.total(trajectory.stops) + trajectory.taken[grid.first_instant :].sum()
        trajectory.cost = self._repair_cost * trajectory.unit_failures + self._task_cost * trajectory.tasks
        if self._replacement.fixed is not None:
            last = min(grid.horizon - self._fixed_starts[-1], self._limit)
            earlier = self._reaches ** (len(self._fixed_starts) - 1)
            trajectory.survival = earlier * math.exp(-float(self._life.hazard_gained(self._age, last)))
        return trajectory

    def _first_failures(self, times: Floats) -> Floats:
        """The chance in each cell of a failure in a cycle that began at a fixed time."""
        starts = np.array(self._fixed_starts)
        cycle = starts.searchsorted(times, side="right") - 1
        hazard = self._life.hazard_gained(self._age, np.minimum(times - starts[cycle], self._limit))
        if self._reaches > 0:
            hazard += cycle * self._life.cumulative_hazard(self._limit)
        return np.asarray(np.exp(-hazard[:-1]) * -np.expm1(-np.diff(hazard).clip(0)))

    def _add_fixed_stops(self, trajectory: Trajectory, grid: Grid) -> None:
        for cycle, start in enumerate(self._fixed_starts):
            first, chance = grid.index(start + self._limit), self._reaches ** (cycle + 1)
            if first == len(grid.times):
                return
            trajectory.taken[first] = chance
            if self._replacement.fixed is None:
                busy = chance * np.exp(-self._replacement.cumulative_hazard(grid.times[first:] - grid.times[first]))
                trajectory.down[AFTER, first:] += busy
                trajectory.down[BEFORE, first + 1 :] += busy[1:]
                continue
            last = grid.index(start + self._limit + self._replacement.fixed)
            trajectory.down[AFTER, first:last] += chance
            trajectory.down[BEFORE, first + 1 : last + 1] += chance
            if first < last < len(grid.times):
                trajectory.returns[last] = True
