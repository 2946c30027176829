"""What can be told of a plant before running it: whether it is random, and which engine would end sooner."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from sim.model.distributions import Distribution, Empirical, Fixed
from sim.model.plant import Plant, PlantComponent, PlantTask
from sim.running.stopping import Goal
from sim.running.workers import available_cores
from sim.sampling.laws import law_of, quantile

# Rough costs. An error in them matters little, since a run on SimPy that proves slow starts again compiled.
_COMPILE_SECONDS = 40.0
_LOAD_SECONDS = 1.0
_SIMPY_SECONDS_PER_EVENT = 3e-5


@dataclass(frozen=True)
class Choice:
    engine: str
    patience: float = math.inf  # change to the compiled engine once the rest is forecast to take longer than this


def compiled_is_ready() -> bool:
    from sim.engines import compiled

    return compiled.is_ready()


def choose_engine(plant: Plant, goal: Goal, workers: int | None = None) -> Choice:
    ready = compiled_is_ready()
    if ready and (goal.replications is None or "numba" in sys.modules):
        return Choice("compiled")
    start_up = _LOAD_SECONDS if ready else _COMPILE_SECONDS
    one_history = _events_per_history(plant) * _SIMPY_SECONDS_PER_EVENT
    histories = min(goal.replications or math.inf, goal.first_look if goal.precision else math.inf)
    cores = min(workers or math.inf, available_cores())
    on_simpy = min(one_history * histories / cores, goal.seconds)
    # A time limit is no gain if it leaves too few histories for an interval.
    if max(on_simpy, one_history * min(histories, 30) / cores, one_history) > start_up:
        return Choice("compiled")
    return Choice("simpy", patience=start_up)


def _events_per_history(plant: Plant) -> float:
    """A guess from median times."""
    horizon = plant.horizon
    per_component = {id(component): _component_events(component, horizon) for component in _components(plant)}
    return (
        10
        + sum(per_component[id(unit.component)] for unit in plant.units)
        + sum(2 * len(task.units) * _times_due(task, horizon) for task in plant.tasks)
        + sum(len(shock.targets) * _cycles(horizon, shock.interval) for shock in plant.shocks)
    )


def _component_events(component: PlantComponent, horizon: float) -> float:
    failures = sum(_cycles(horizon, mode.life, mode.repair.time) if mode.repair else 0.5 for mode in component.modes)
    return 2 + 2 * failures + (horizon / component.condition.every if component.condition else 0)


def _times_due(task: PlantTask, horizon: float) -> float:
    interval = task.every or task.at_age
    return horizon / interval if interval else len(task.at)


def _cycles(horizon: float, *stages: Distribution) -> float:
    length = sum(quantile(law_of(stage), 0.5) for stage in stages)
    return horizon / length if length > 0 else 0.0


def _components(plant: Plant) -> list[PlantComponent]:
    return list({id(unit.component): unit.component for unit in plant.units}.values())


def is_random(plant: Plant) -> bool:
    """Whether any time or chance in the plant could make two histories differ."""
    return any(0 < chance < 1 for chance in _chances(plant)) or not all(map(_is_fixed, _times(plant)))


def _is_fixed(time: Distribution) -> bool:
    return isinstance(time, Fixed) or (isinstance(time, Empirical) and len(set(time.values)) == 1)


def _times(plant: Plant) -> Iterator[Distribution]:
    for component in _components(plant):
        yield component.start_time
        yield from (mode.life for mode in component.modes)
        yield from (mode.repair.time for mode in component.modes if mode.repair)
    yield from (task.job.time for task in plant.tasks)
    yield from (store.lead_time for store in plant.stores)
    yield from (shock.interval for shock in plant.shocks)


def _chances(plant: Plant) -> Iterator[float]:
    for component in _components(plant):
        yield component.start_success
        if component.condition:
            yield from (chance for matrix in component.condition.transitions for row in matrix for chance in row)
    yield from (task.finds for task in plant.tasks)
    yield from (shock.hits for shock in plant.shocks)
