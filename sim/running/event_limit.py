"""Refusing, before it runs, a plant whose histories would plainly pass the limit on events.

A unit that goes round a cycle (a life and its repair, or an age and its task) has an event in each. So a history is
too long if enough cycles fit in the horizon, even when they are slow and other work holds them up. Where that cannot
be shown, the plant runs, and the engines' own count has the last word.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from sim.engines.limits import MOST_INSTANTS
from sim.model.distributions import Distribution, Exponential
from sim.model.errors import SimulationError
from sim.model.features import CORE_FEATURES
from sim.model.plant import Plant, PlantComponent, PlantJob, PlantMode, PlantTask, Restoration, Structure
from sim.running.forecast import events_per_history
from sim.sampling.distributions import cumulative_hazard, numeric_form, quantile

_SUPPORTED = CORE_FEATURES  # any other feature might hold a cycle up
_LEVELS = (0.0, 0.25, *(1 - 0.5**halvings for halvings in range(1, 54)))
_MARGIN = 20  # by Markov's inequality, hold-ups last 20 times their mean in at most one history of 20
_MOST_CYCLES_JUDGED = 20  # each takes a pass over the plant


@dataclass(frozen=True)
class _Cycle:
    """Ageing and then a job, which some units of one component go through again and again."""

    component: PlantComponent
    units: Sequence[int]
    source: PlantMode | PlantTask
    job: PlantJob

    def ageing_time(self, times: float) -> float:
        if isinstance(self.source, PlantMode):
            return _time_for(times, self.source.life)
        return times * (self.source.at_age or math.inf)

    def __str__(self) -> str:
        if isinstance(self.source, PlantMode):
            mode = f"mode {self.source.name!r} of " if len(self.component.modes) > 1 else ""
            return f"{mode}{self.component.name!r} would fail and be repaired"
        return f"{self.source.name!r}, at_age {self.source.at_age:g}, would fall due"


def require_an_end(plant: Plant, forecast: float | None = None) -> None:
    """Raise `SimulationError` if a history would pass the limit. `forecast` may give `events_per_history(plant)`."""
    if (forecast or events_per_history(plant)) > MOST_INSTANTS and (cause := next(_causes(plant), None)):
        raise SimulationError(
            f"{cause} more than {MOST_INSTANTS:,} times in one history, which is the limit on events. "
            "Check that time and its unit, or shorten the horizon."
        )


def _causes(plant: Plant) -> Iterator[str]:
    if plant.unsupported(_SUPPORTED):
        return
    for shock in plant.shocks:
        if shock.targets and _time_for(MOST_INSTANTS, shock.interval) < plant.horizon:
            yield f"the shocks of {shock.name!r} would come"
    quick = (c for c in _cycles(plant) if _cycling_time(c, MOST_INSTANTS / len(c.units)) < plant.horizon)
    for _, cycle in zip(range(_MOST_CYCLES_JUDGED), quick, strict=False):
        if _is_endless(cycle, plant):
            yield str(cycle)


def _cycles(plant: Plant) -> Iterator[_Cycle]:
    """The cycles that begin afresh each time, and need no spare."""
    for units in _by_component(plant, range(len(plant.units))):
        component = plant.units[units[0]].component
        for mode in component.modes:
            if mode.repair and mode.repair.store is None and not mode.hidden:
                is_renewed = mode.repair.restores is Restoration.NEW and component.age == 0
                if is_renewed or isinstance(mode.life, Exponential):
                    yield _Cycle(component, units, mode, mode.repair)
    for task in plant.tasks:
        if task.at_age is not None and task.job.store is None:
            for units in _by_component(plant, task.units):
                yield _Cycle(plant.units[units[0]].component, units, task, task.job)


def _by_component(plant: Plant, units: Sequence[int]) -> list[list[int]]:
    groups = defaultdict(list)
    for unit in units:
        groups[plant.units[unit].component.name].append(unit)
    return list(groups.values())


def _is_endless(cycle: _Cycle, plant: Plant) -> bool:
    component, units = cycle.component, set(cycle.units)
    groups = [b for b in plant.blocks if b.structure in (Structure.STANDBY, Structure.LOAD_SHARING)]
    groups = [block for block in groups if not units.isdisjoint(block.members)]
    if groups and (component.start_time.upper_bound > 0 or component.start_success < 1):
        return False
    if any(block.exponent or not units.issuperset(block.members) for block in groups):
        return False
    is_alone = plant.ageing_when_down and cycle.job.crew is None
    is_random = isinstance(cycle.source, PlantMode) and not cycle.source.life.is_discrete
    times = MOST_INSTANTS / (len(units) if is_alone and is_random and not groups else 1)  # else they may coincide
    left = plant.horizon - _cycling_time(cycle, times)
    involved = units if is_alone else set(range(len(plant.units)))
    return left > 0 and _MARGIN * sum(_hold_ups(cycle, times, involved, plant)) < left


def _hold_ups(cycle: _Cycle, times: float, involved: set[int], plant: Plant) -> Iterator[float]:
    """The mean time, at most, for which each other thing that befalls these units could stop the cycle."""
    horizon = plant.horizon
    window = cycle.ageing_time(times) if involved == set(cycle.units) else _cycling_time(cycle, times)

    def length(job: PlantJob | None) -> float:
        is_prompt = job is not None and job.store is None and job.crew in (None, cycle.job.crew)
        return min(_mean_at_most(job.time), horizon) if job and is_prompt else horizon

    if any(block.exponent and not involved.isdisjoint(block.members) for block in plant.blocks):
        yield math.inf
    for units in _by_component(plant, sorted(involved)):
        component = plant.units[units[0]].component
        if (component.condition and component.condition.weight) or component.start_success < 1:
            yield math.inf
        for mode in component.modes:
            if mode is not cycle.source:
                dist = numeric_form(mode.life)
                failures = cumulative_hazard(dist, component.age + window) - cumulative_hazard(dist, component.age)
                if component is cycle.component and isinstance(cycle.source, PlantTask):  # which may renew it
                    failures = max(failures, times * cumulative_hazard(dist, window / times))
                yield len(units) * failures * length(None if mode.hidden else mode.repair)
    for task in plant.tasks:
        if task is not cycle.source and (count := len(involved.intersection(task.units))):
            interval = task.every or task.at_age
            due = times if task.on_system_failure else 1 + horizon / interval if interval else len(task.at)
            yield count * due * length(task.job)
    for shock in plant.shocks:
        if count := sum(unit in involved for unit, _ in shock.targets):
            yield count * cumulative_hazard(numeric_form(shock.interval), _cycling_time(cycle, times)) * horizon


def _cycling_time(cycle: _Cycle, times: float) -> float:
    return cycle.ageing_time(times) + _time_for(times, cycle.job.time)


def _time_for(draws: float, time: Distribution) -> float:
    """What the sum of so many draws all but never exceeds, by Bernstein's inequality: 2·n·mean + 20·longest."""
    return 2 * draws * _mean_at_most(time) + 20 * quantile(numeric_form(time), _LEVELS[-1])


def _mean_at_most(time: Distribution) -> float:
    dist = numeric_form(time)
    return sum((high - low) * quantile(dist, high) for low, high in pairwise(_LEVELS))
