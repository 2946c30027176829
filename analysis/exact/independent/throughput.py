"""Demand not met, from the distribution of what independent units can deliver."""

import math
from collections import Counter
from collections.abc import Mapping

import numpy as np

from analysis.exact.distributions import Floats
from analysis.exact.independent.trajectory import AFTER, BEFORE, Grid, Trajectory, require
from sim.model.plant import Plant, PlantBlock, PlantDemand, Structure

ROUNDING = 1e-9  # delivery this close to demand, relatively, is no shortfall
MOST_NUMBERS = 20_000_000
MOST_PAIRS = 200_000
MOST_ROWS = 2_000_000

Outputs = dict[tuple[int, float], Floats]  # (members up, or whether up; capacity) -> its chance at each time


def require_tree(plant: Plant, parts: Mapping[int, object], demand: PlantDemand) -> None:
    uses = Counter(member for block in plant.blocks for member in block.members)
    require(max(uses.values(), default=1) == 1, "a unit or block delivers in several places")
    require(not plant.shocks, "common causes strike units that deliver")
    require(all(node < len(plant.units) for node in parts), "a standby or load-sharing block delivers")
    require(all(block.structure is not Structure.NETWORK for block in plant.blocks), "a network delivers")
    require(len(demand.levels) == 1 or plant.horizon / demand.step < MOST_ROWS, "the demand changes too often")


def delivery(plant: Plant, demand: PlantDemand, trajectories: Mapping[int, Trajectory], grid: Grid) -> dict[str, float]:
    outputs = _outputs(plant, plant.system, trajectories, grid.first, max(demand.levels))
    keys = sorted(outputs, key=lambda key: key[1])
    capacities = np.array([capacity for _, capacity in keys])
    chances = np.array([np.zeros_like(outputs[keys[0]]), *(outputs[key] for key in keys)])
    below = chances.cumsum(axis=0)
    delivered_below = (chances * np.append(0.0, capacities)[:, None, None]).cumsum(axis=0)

    times = edges = grid.times[grid.first :]
    if len(demand.levels) > 1:
        rows = np.arange(math.ceil(times[0] / demand.step), math.ceil(times[-1] / demand.step))
        edges = np.union1d(times, (rows * demand.step).clip(times[0], times[-1]))
    widths = np.diff(edges)
    middles = edges[:-1] + widths / 2
    rows = (middles // demand.step).astype(np.intp) if len(demand.levels) > 1 else np.zeros(len(middles), np.intp)
    levels = np.array(demand.levels)[rows % len(demand.levels)]
    cell = times.searchsorted(edges[:-1], side="right") - 1
    along = (middles - times[cell]) / np.diff(times)[cell]

    def at_middles(table: Floats, limits: Floats) -> Floats:
        row = capacities.searchsorted(limits)
        return np.asarray((1 - along) * table[row, AFTER, cell] + along * table[row, BEFORE, cell + 1])

    unserved = float(widths @ (levels * at_middles(below, levels) - at_middles(delivered_below, levels)))
    return {
        "throughput": 1 - unserved / (float(widths @ levels) or 1.0),
        "unserved": unserved,
        "shortfall_time": float(widths @ at_middles(below, levels * (1 - ROUNDING))),
    }


def _outputs(plant: Plant, node: int, trajectories: Mapping[int, Trajectory], first: int, peak: float) -> Outputs:
    """The distribution of a node's output. Capacities are cut off at the peak demand."""
    if node < len(plant.units):
        capacity = min(plant.units[node].component.capacity, peak)
        return {(1, capacity): trajectories[node].up[:, first:], (0, 0.0): trajectories[node].down[:, first:]}
    block = plant.blocks[node - len(plant.units)]
    certain = np.ones_like(next(iter(trajectories.values())).up[:, first:])
    total: Outputs = {(0, peak if block.structure is Structure.SERIES else 0.0): certain}
    for member in block.members:
        total = _join(block, total, _outputs(plant, member, trajectories, first, peak), peak)
        require(len(total) * certain.size <= MOST_NUMBERS, "the system can deliver too many different amounts")
    outputs: Outputs = {}
    for (count, capacity), chance in total.items():
        key = (1, capacity) if count >= block.need else (0, 0.0)
        outputs[key] = outputs.get(key, 0.0) + chance
    return outputs


def _join(block: PlantBlock, total: Outputs, member: Outputs, peak: float) -> Outputs:
    require(len(total) * len(member) <= MOST_PAIRS, "the system can deliver too many different amounts")
    joined: Outputs = {}
    for (count, capacity), chance in total.items():
        for (up, more), other in member.items():
            if block.structure is Structure.SERIES:
                amount = min(capacity, more)
            else:
                amount = min(float(f"{capacity + more:.14g}"), peak)  # so that the order of a sum does not matter
            key = (min(count + up, block.need), amount)
            joined[key] = joined.get(key, 0.0) + chance * other
    return joined
