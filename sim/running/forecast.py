"""What can be told of a plant before running it: how much work a history is, and whether it is random at all."""

from __future__ import annotations

from collections.abc import Iterator

from sim.model.distributions import Distribution, Empirical, Fixed
from sim.model.plant import Plant, PlantComponent, PlantTask
from sim.sampling.distributions import numeric_form, quantile


def events_per_history(plant: Plant) -> float:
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
    length = sum(quantile(numeric_form(stage), 0.5) for stage in stages)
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
