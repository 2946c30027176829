"""The system's metrics on one grid, from the trajectories of its parts."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from analysis.exact.answer import NoExactMethod
from analysis.exact.diagram import system_diagram
from analysis.exact.distributions import Floats
from analysis.exact.independent import throughput
from analysis.exact.independent.common_causes import causes_of
from analysis.exact.independent.parts import split
from analysis.exact.independent.trajectory import AFTER, BEFORE, Grid, Trajectory, cell_means, require
from sim.metrics import METRICS
from sim.model.plant import Plant

DELIVERY = [name for name, metric in METRICS.items() if metric.total.needs_demand]
FEWEST_CELLS = 8
MOST_WORK = 60_000_000  # nodes of the diagram × times
MOST_NUMBERS = 4_000_000  # parts × times


class System:
    """A system of independent parts. `left_out` gathers the reason for each metric that they do not settle."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._parts = split(plant)
        self._diagram = system_diagram(plant, self._parts, causes_of(plant))
        require(len(self._diagram.leaves) == len(self._parts), "the system does not use every unit")
        self._models = list(dict.fromkeys(self._parts.values()))
        self._breaks = [time for model in self._models for time in model.breaks]
        self._step = min(plant.horizon / FEWEST_CELLS, *(model.scale for model in self._models))
        self._most_cells = min(
            MOST_WORK // (len(self._diagram) + 1),
            MOST_NUMBERS // len(self._parts),
            *(model.most_cells for model in self._models),
        )
        self._timed_tasks = any(model.has_timed_tasks for model in self._models)
        self.left_out: dict[str, str] = {}

    @property
    def method(self) -> str:
        methods = ", ".join(dict.fromkeys(model.method for model in self._models))
        return methods if len(self._parts) == 1 else f"decision diagram over independent parts, with {methods}"

    def can_afford(self, level: int) -> bool:
        if self._plant.horizon * 2**level > self._most_cells * self._step:
            return False
        return len(Grid(self._plant, self._breaks, self._step, 0).widths) << level <= self._most_cells

    def metrics(self, level: int, wanted: Collection[str]) -> dict[str, float]:
        plant, grid = self._plant, Grid(self._plant, self._breaks, self._step, level)
        by_model = {model: model.trajectory(grid) for model in self._models}
        by_node = {node: by_model[self._parts[node]] for node in self._diagram.leaves}
        trajectories = list(by_node.values())
        up, down = (
            np.array([trajectory.up for trajectory in trajectories]),
            np.array([trajectory.down for trajectory in trajectories]),
        )
        flat = up.reshape(len(trajectories), -1), down.reshape(len(trajectories), -1)
        system_up, system_down = (chance.reshape(2, -1) for chance in self._diagram.chances(*flat))
        importance = cell_means(self._diagram.birnbaum(*flat).reshape(up.shape).swapaxes(0, 1))
        span, downtime = plant.horizon - plant.warm_up, grid.total(cell_means(system_down) * grid.widths)
        values = {
            "availability": grid.total(cell_means(system_up) * grid.widths) / span,
            "unavailability": downtime / span,
            "downtime": downtime,
            "end_availability": float(system_up[AFTER, -1]),
            "unit_failures": sum(trajectory.unit_failures for trajectory in trajectories),
            "tasks": sum(trajectory.tasks for trajectory in trajectories),
        }
        if self._timed_tasks and len(trajectories) > 1:
            self.left_out["failures"] = "a planned stop that takes time may turn into a failure"
        else:
            values["failures"] = grid.total(importance * [trajectory.outages for trajectory in trajectories])
        at_instants = self._stops_at_instants(trajectories, up[:, BEFORE], down[:, BEFORE], grid)
        if at_instants is None:
            self.left_out["planned_stops"] = "one job ends at the instant at which another begins"
        else:
            between_instants = grid.total(importance * [trajectory.stops for trajectory in trajectories])
            values["planned_stops"] = at_instants + between_instants
        reliability = self._reliability(trajectories, values.get("failures"), system_up, system_down, grid)
        if reliability is None:
            self.left_out["reliability"] = "the first failure depends on the joint history of repaired parts"
        else:
            values["reliability"] = reliability
        values |= self._costs(trajectories, values)
        if plant.demand is not None and any(name in wanted for name in DELIVERY):
            try:
                throughput.require_tree(plant, self._parts, plant.demand)
                values |= throughput.delivery(plant, plant.demand, by_node, grid)
            except NoExactMethod as refusal:
                self.left_out |= dict.fromkeys(DELIVERY, str(refusal))
        return values

    def _stops_at_instants(
        self, trajectories: Sequence[Trajectory], up: Floats, down: Floats, grid: Grid
    ) -> float | None:
        """The chance that the system is up just before an instant, and down without the units that tasks take then."""
        taken = np.array([trajectory.taken for trajectory in trajectories])
        instants = grid.first_instant + np.flatnonzero(taken[:, grid.first_instant :].any(axis=0))
        if not len(instants):
            return 0.0
        if any(trajectory.returns[instants].any() for trajectory in trajectories):
            return None
        up, down, taken = up[:, instants], down[:, instants], taken[:, instants]
        was_up, was_down = self._diagram.chances(up, down)
        is_up, is_down = self._diagram.chances((up - taken).clip(0), down + taken)
        return float(np.where(is_down < was_up, is_down - was_down, was_up - is_up).sum())

    def _reliability(
        self, trajectories: Sequence[Trajectory], failures: float | None, up: Floats, down: Floats, grid: Grid
    ) -> float | None:
        if not any(trajectory.outages.any() for trajectory in trajectories):
            return 1.0
        if not self._timed_tasks and all(model.fails_for_good for model in self._models):
            return float(up[AFTER, -1] + down[AFTER, grid.first])
        if failures is not None and all(model.is_poisson for model in self._models):
            return math.exp(-failures)
        survivals = [trajectory.survival for trajectory in trajectories if trajectory.survival is not None]
        if self._diagram.is_series and self._plant.warm_up == 0 and len(survivals) == len(trajectories):
            return math.prod(survivals)
        return None

    def _costs(self, trajectories: Sequence[Trajectory], values: dict[str, float]) -> dict[str, float]:
        plant = self._plant
        cost = sum(trajectory.cost for trajectory in trajectories)
        if plant.warm_up == 0:
            cost += sum(unit.component.price for unit in plant.units)
        prices = {
            "downtime": plant.downtime_cost,
            "failures": plant.failure_cost,
            "planned_stops": plant.planned_stop_cost,
        }
        for name, price in prices.items():
            if price and name not in values:
                self.left_out |= dict.fromkeys(("cost", "cost_rate"), f"it needs {name}, and {self.left_out[name]}")
                return {}
            cost += price * values.get(name, 0.0)
        return {"cost": cost, "cost_rate": cost / (plant.horizon - plant.warm_up)}
