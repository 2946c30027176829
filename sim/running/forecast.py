"""What can be told of a plant before running it: how much work a history is, and whether it is random at all."""

from sim.model.distributions import Distribution, Empirical, Fixed
from sim.model.features import CORE_FEATURES
from sim.model.plant import Plant, PlantComponent, PlantTask
from sim.sampling.distributions import numeric_form, quantile

_NO_OTHER_RANDOMNESS = CORE_FEATURES  # features that draw only from their distributions and marked chances


def events_per_history(plant: Plant) -> float:
    """A rough count of the events in one history, from median times."""
    horizon = plant.horizon
    components = {id(unit.component): unit.component for unit in plant.units}
    per_component = {key: _component_events(component, horizon) for key, component in components.items()}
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


def is_random(plant: Plant) -> bool:
    """Whether two histories could differ. An unknown feature counts as random, since it may be."""
    return (
        not all(_is_constant(time) for _, time in plant.distributions())
        or any(0 < chance < 1 for _, chance in plant.chances())
        or bool(plant.unsupported(_NO_OTHER_RANDOMNESS))
    )


def _is_constant(time: Distribution) -> bool:
    return isinstance(time, Fixed) or (isinstance(time, Empirical) and len(set(time.values)) == 1)
