"""Standby and load-sharing blocks whose units are never repaired. Each is one part of the diagram."""

from collections.abc import Sequence

import numpy as np

from analysis.exact.distributions import Floats, TimeDistribution
from analysis.exact.independent.series import convolve
from analysis.exact.independent.trajectory import Grid, Part, Trajectory, require
from sim.model.plant import PlantBlock, PlantComponent


def _lives(members: Sequence[PlantComponent]) -> list[TimeDistribution]:
    require(all(len(member.modes) == 1 for member in members), "a member has several modes")
    require(all(member.modes[0].repair is None for member in members), "its members are repaired")
    require(not any(member.modes[0].life.is_discrete for member in members), "a life is fixed or empirical")
    require(not any(member.age for member in members), "a member starts aged")
    distributions = {id(member): TimeDistribution(member.modes[0].life) for member in members}
    return [distributions[id(member)] for member in members]


class ColdStandby(Part):
    """A cold standby block. Each unit's time of call follows from the last: c′ = (1 − p)·c + p·c ∗ start ∗ life."""

    method = "convolutions for cold standby"

    def __init__(self, block: PlantBlock, members: Sequence[PlantComponent]) -> None:
        self._lives = _lives(members)
        require(members and block.need == 1, "it needs more than one unit running")
        require(not any(member.dormancy for member in members[1:]), "its idle units age")
        self._starts = [(member.start_success, TimeDistribution(member.start_time)) for member in members[1:]]
        self.scale = min(life.spread for life in self._lives)
        self.fails_for_good = all(start.fixed == 0 for _, start in self._starts)
        self.most_cells = 2**21 // (len(members) + 1)

    def trajectory(self, grid: Grid) -> Trajectory:
        step, cells = grid.step, grid.cells
        calls = np.diff(self._lives[0].cdf(grid.lattice))
        failures, delays, starting = calls.copy(), np.zeros(cells), np.zeros(cells)
        for life, (success, start) in zip(self._lives[1:], self._starts, strict=True):
            started = success * calls
            delays += started * (1.0 if start.values is None else np.mean(start.values > 0))
            starting += convolve(started, start.mean_survival(step, cells))
            running = convolve(started, start.shifts(step, cells))
            calls = (1 - success) * calls + convolve(running, life.shifts(step, cells))
            failures += calls
        trajectory = Trajectory(grid)
        trajectory.set_down(grid.level_from_lattice(starting + np.cumsum(calls)))
        trajectory.outages = grid.from_lattice(delays + calls)
        trajectory.unit_failures = grid.total(grid.from_lattice(failures))
        return trajectory


class SharingPair(Part):
    """Two units that share a load.

    P(both failed by t) = Σ ∫ P(the other survives to s)·P(it then fails by t, alone) dF(s), over which is first.
    """

    method = "integrals for load sharing"
    most_cells = 2048
    fails_for_good = True

    def __init__(self, block: PlantBlock, members: Sequence[PlantComponent]) -> None:
        self._lives = _lives(members)
        require(len(members) == 2 and block.need == 1, "it is not a pair of which one is enough")
        self._shared, self._alone = (block.load / 2) ** block.exponent, block.load**block.exponent
        self._accelerated = block.accelerated
        self.scale = min(life.spread for life in self._lives) / max(self._shared, self._alone)

    def trajectory(self, grid: Grid) -> Trajectory:
        times = grid.times
        middles = times[:-1] + grid.widths / 2
        trajectory, down, first_failures = Trajectory(grid), np.zeros(len(times)), np.zeros(len(middles))
        for first, second in (self._lives, self._lives[::-1]):
            fails = np.diff(-np.expm1(-self._hazard_together(first, times)))
            fails *= np.exp(-self._hazard_together(second, middles))
            first_failures += fails
            down += -np.expm1(-self._hazard_alone(second, middles, times[:, None] - middles)) @ fails
        trajectory.set_down(down)
        trajectory.outages = np.diff(down)
        trajectory.unit_failures = grid.total(first_failures + trajectory.outages)
        return trajectory

    def _hazard_together(self, life: TimeDistribution, times: Floats) -> Floats:
        if self._accelerated:
            return life.cumulative_hazard(self._shared * times)
        return np.asarray(self._shared * life.cumulative_hazard(times))

    def _hazard_alone(self, life: TimeDistribution, since: Floats, elapsed: Floats) -> Floats:
        if self._accelerated:
            return life.hazard_gained(self._shared * since, self._alone * elapsed)
        return np.asarray(self._alone * life.hazard_gained(since, elapsed))
