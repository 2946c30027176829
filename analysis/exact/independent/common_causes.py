"""The β-factor model: Poisson shocks that fail hidden, exponential units, all tested together.

Perfect tests with instant repair renew every struck unit at once. So a unit is up just when it has had neither a
failure of its own nor a shock since the last test, and the shock can stand in the diagram as a part of its own.
"""

from collections.abc import Sequence
from dataclasses import replace

from analysis.exact.distributions import TimeDistribution
from analysis.exact.independent.proof_tests import ProofTested
from analysis.exact.independent.trajectory import Grid, Part, Trajectory, given, require
from sim.model.distributions import Exponential
from sim.model.plant import Plant, PlantComponent, PlantTask

_REASON = "common causes are covered only on hidden, exponential units with the same perfect, instant tests and repairs"


class _Struck(Part):
    """A unit or a shock: up and down as `own` says, with the failures and costs of `counted`, or none."""

    method = ProofTested.method

    def __init__(self, own: ProofTested, counted: ProofTested | None) -> None:
        self._own, self._counted = own, counted
        self.breaks, self.scale, self.fails_for_good = own.breaks, own.scale, own.fails_for_good

    def trajectory(self, grid: Grid) -> Trajectory:
        trajectory = self._own.trajectory(grid)
        totals = self._counted.trajectory(grid) if self._counted else Trajectory(grid)
        trajectory.unit_failures, trajectory.tasks, trajectory.cost = totals.unit_failures, totals.tasks, totals.cost
        return trajectory


def causes_of(plant: Plant) -> dict[int, list[int]]:
    """For each unit that shocks strike, their nodes, which are numbered after the plant's."""
    causes: dict[int, list[int]] = {}
    for node, shock in enumerate(plant.shocks, len(plant.units) + len(plant.blocks)):
        for unit, _ in shock.targets:
            causes.setdefault(unit, []).append(node)
    return causes


def struck_parts(plant: Plant, tasks: Sequence[Sequence[PlantTask]]) -> dict[int, Part]:
    """The models of the shocks and of the units that they strike."""
    parts: dict[int, Part] = {}
    shock_rates: dict[int, float] = {}
    for node, shock in enumerate(plant.shocks, len(plant.units) + len(plant.blocks)):
        rate, units = given(TimeDistribution(shock.interval).rate, _REASON), [unit for unit, _ in shock.targets]
        require(units and shock.hits == 1 and all(tasks[unit] == tasks[units[0]] for unit in units), _REASON)
        parts[node] = _Struck(_tested(plant.units[units[0]].component, rate, tasks[units[0]], plant.horizon), None)
        for unit in units:
            shock_rates[unit] = shock_rates.get(unit, 0.0) + rate
    for unit, shock_rate in shock_rates.items():
        component = plant.units[unit].component
        rate = given(TimeDistribution(component.modes[0].life).rate, _REASON)
        own, counted = (_tested(component, each, tasks[unit], plant.horizon) for each in (rate, rate + shock_rate))
        parts[unit] = _Struck(own, counted)
    return parts


def _tested(component: PlantComponent, rate: float, tasks: Sequence[PlantTask], horizon: float) -> ProofTested:
    mode = component.modes[0]
    is_instant = not mode.repair or mode.repair.time.upper_bound == 0
    require(len(component.modes) == 1 and mode.hidden and is_instant, _REASON)
    require(all(task.is_test and task.finds == 1 and task.job.time.upper_bound == 0 for task in tasks), _REASON)
    mode = replace(mode, life=Exponential.model_construct(rate=rate))
    return ProofTested(replace(component, modes=(mode,)), tasks, horizon)
