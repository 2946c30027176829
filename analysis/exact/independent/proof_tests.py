"""A unit whose failure stays hidden until a test finds it or a replacement clears it."""

from collections.abc import Sequence

import numpy as np

from analysis.exact.distributions import TimeDistribution
from analysis.exact.independent.trajectory import Grid, Part, Trajectory, by, due_times, given, require
from sim.model.plant import PlantComponent, PlantTask, Restoration

MOST_TESTS_WITH_AGEING = 400


class ProofTested(Part):
    """A proof-tested unit. It is renewed only at known times, so it has one of a few ages, each with its chance."""

    method = "cumulative hazards between proof tests"

    def __init__(self, component: PlantComponent, tasks: Sequence[PlantTask], horizon: float) -> None:
        require(len(component.modes) == 1, "it has a hidden mode among several")
        self._life, self._age = TimeDistribution(component.modes[0].life), component.age
        require(self._life.values is None, "its life is fixed or empirical")
        self._repair_time = self._repair_cost = 0.0
        if any(task.is_test for task in tasks):
            repair = given(component.modes[0].repair, "it is tested but never repaired")
            renews = repair.restores is Restoration.NEW
            require(renews or self._life.rate, "its failure is hidden and its repair imperfect")
            fixed_time = TimeDistribution(repair.time).fixed
            self._repair_time = given(fixed_time, "its failure is hidden and its repair takes a random time")
            self._repair_cost = repair.cost
        self._visits: list[tuple[float, float, float, PlantTask]] = []  # start, end, end of any repair
        for time, task in due_times(tasks, horizon):
            plain = task.if_age_above is None and (task.is_test or task.job.restores is Restoration.NEW)
            require(plain, f"its failure is hidden, and {task.name} is imperfect or has a condition")
            require(not (self._visits and by(time, self._visits[-1][2])), f"{task.name} may overlap another job")
            end = time + given(TimeDistribution(task.job.time).fixed, f"{task.name} takes a random time")
            self._visits.append((time, end, end + self._repair_time * task.is_test, task))
        require(self._life.rate or len(self._visits) <= MOST_TESTS_WITH_AGEING, "it ages, and has too many tests")
        self.breaks = [time for visit in self._visits for time in visit[:3]]
        self.scale = self._life.spread
        self.most_cells = 2**20 if self._life.rate else 2**24 // (len(self._visits) + 16)
        self.has_timed_tasks = any(start < end for start, end, _, _ in self._visits)
        self.fails_for_good = not self._visits

    def trajectory(self, grid: Grid) -> Trajectory:
        trajectory = Trajectory(grid)
        unit = _Unit(self._life, self._age, trajectory, grid)
        for start, end, repaired, task in self._visits:
            unit.run_until(start)
            trajectory.tasks += grid.counts(unit.now)
            trajectory.cost += task.job.cost * grid.counts(unit.now)
            if start < end or not task.is_test:
                trajectory.taken[unit.now] = unit.chances.sum()
                unit.stand_until(end)
            if task.is_test:
                unit.repairing, unit.hidden = unit.hidden * task.finds, unit.hidden * (1 - task.finds)
                trajectory.cost += self._repair_cost * unit.repairing * grid.counts(unit.now)
                unit.run_until(repaired)
                unit.end_repair(took_time=end < repaired)
            else:
                unit.ages, unit.chances, unit.hidden = np.zeros(1), np.ones(1), 0.0
        unit.run_until(grid.horizon)
        trajectory.unit_failures = grid.total(trajectory.outages)
        return trajectory


class _Unit:
    """Walks along the grid and fills in the trajectory."""

    def __init__(self, life: TimeDistribution, age: float, trajectory: Trajectory, grid: Grid) -> None:
        self._life, self._trajectory, self._grid = life, trajectory, grid
        self.now = 0
        self.ages, self.chances = np.array([age], float), np.ones(1)
        self.hidden = self.repairing = 0.0

    def run_until(self, time: float) -> None:
        first, last, trajectory = self.now, self._grid.index(time), self._trajectory
        times = self._grid.times[first : last + 1]
        self.now = max(first, last)
        if not len(times):
            return
        hazard = self._life.hazard_gained(self.ages[:, None], times - times[0])
        failed, alive = self.chances @ -np.expm1(-hazard), self.chances[:, None] * np.exp(-hazard)
        trajectory.set_running(first, last, alive.sum(axis=0), self.hidden + self.repairing + failed)
        trajectory.outages[first:last] = np.diff(failed)
        self.hidden += failed[-1]
        possible = alive[:, -1] > 0
        self.ages, self.chances = self.ages[possible] + times[-1] - times[0], alive[possible, -1]

    def stand_until(self, time: float) -> None:
        first, self.now = self.now, self._grid.index(time)
        self._trajectory.set_stopped(first, self.now)

    def end_repair(self, took_time: bool) -> None:
        self._trajectory.returns[self.now : self.now + 1] |= took_time
        self.ages, self.chances = np.append(self.ages, 0.0), np.append(self.chances, self.repairing)
        self.repairing = 0.0
        if self._life.rate:
            self.ages, self.chances = np.zeros(1), self.chances.sum(keepdims=True)
