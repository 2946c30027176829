"""About how many failures, shocks and tasks are expected by each knot of the grid."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from sim.estimates.moments import Floats
from sim.estimates.outage_model.grid import Grid, any_of
from sim.model.distributions import Distribution
from sim.model.plant import PlantComponent, PlantCondition, PlantMode, PlantTask, Restoration
from sim.sampling.distributions import NumericDistribution, cumulative_hazard, numeric_form

_MOST_EVENTS = 1e9
_MOST_STEPS = 64
_SHORT_WAIT = 0.02  # as a share of the unit's age; such a wait adds little to its failures


def failure_counts(
    grid: Grid, component: PlantComponent, mode: PlantMode, tasks: Sequence[PlantTask], factor: float, speed: float
) -> Floats:
    """The failures of one mode, with its hazard times `factor` and its ageing times `speed`.

    With H the cumulative hazard along the ages that its tasks leave it, they are H for minimal repair, and 1 − e^(−H)
    without repair.
    """
    ages, gained = grid.knots * speed, partial(_hazard_between, numeric_form(mode.life), factor)
    length, first, later = math.inf, 0.0, 0.0
    mean = mode.life.expected_value() / max(factor, 1e-300)
    if cycles := [each for task in tasks if (each := _cycle(task, grid.horizon, speed, component.age))]:
        start, length = min(cycles, key=lambda cycle: gained(*cycle) / cycle[1])
        first, later = gained(component.age, length), gained(start, length)
        mean = length / later if 0 < later < 0.5 else mean
    hazards = np.array(
        [first + later * (a / length - 1) if a > length else gained(component.age, a) for a in ages.tolist()]
    )
    if mode.repair is None and not (mode.hidden and any(map(renews, tasks))):
        return any_of(hazards)
    if mode.repair and mode.repair.restores in (Restoration.MINIMAL, Restoration.KEEP_ADDED_AGE):
        return hazards
    kept = mode.repair.keep if mode.repair and mode.repair.restores is Restoration.KEEP_AGE else 0.0
    return _renewals(any_of(hazards), ages, mean) / max(1.0 - kept, 0.01)


def _hazard_between(life: NumericDistribution, factor: float, age: float, gain: float) -> float:
    start = min(cumulative_hazard(life, age), _MOST_EVENTS)
    return min(factor * max(cumulative_hazard(life, age + gain) - start, 0.0), _MOST_EVENTS)


def _cycle(task: PlantTask, horizon: float, speed: float, first_age: float) -> tuple[float, float] | None:
    """The age that a regular task leaves in the long run, if that is bounded, and the age gained until the next."""
    job, length = task.job, task.at_age or longest_gap(task, horizon) * speed
    if renews(task):
        return 0.0, length
    if is_regular(task) and not task.is_test and job.restores is Restoration.KEEP_AGE and job.keep < 1:
        return job.keep * max(length / (1.0 - job.keep), first_age + length), length
    return None


def overdue_failures(grid: Grid, mode: PlantMode, task: PlantTask, waits: Floats, factor: float, speed: float) -> float:
    """The failures that come while the task is overdue. `waits` is the number that last beyond each length."""
    if (cycle := _cycle(task, grid.horizon, speed, 0.0)) is None:
        return 0.0
    life, age = numeric_form(mode.life), sum(cycle)
    first, last = np.searchsorted(speed * grid.lengths, _SHORT_WAIT * age), np.flatnonzero(waits).max(initial=0)
    hazards = [_hazard_between(life, factor, age, speed * wait) for wait in grid.lengths[first : last + 2].tolist()]
    return float(waits[first : last + 1] @ np.diff(any_of(np.array(hazards)))) if first <= last else 0.0


def shock_counts(grid: Grid, interval: Distribution) -> Floats:
    return _renewals(interval.cdf(grid.knots), grid.knots, interval.expected_value())


def _renewals(first: Floats, times: Floats, mean: float) -> Floats:
    """M(t) ≈ F(t)·(1 + t/μ), which is right both for short times and for long ones."""
    return first * (1.0 + times / max(mean, times[-1] / _MOST_EVENTS))


def task_counts(grid: Grid, task: PlantTask, component: PlantComponent, system_failures: float) -> Floats:
    """The times that a task is done on one unit, as if its conditions on age and hazard always held."""
    if task.on_system_failure:
        count = system_failures
    elif task.at_age:
        lives = 1.0 + sum(grid.horizon / max(mode.life.expected_value(), 1e-300) for mode in component.modes)
        count = grid.horizon / task.at_age * min(lives * _chance_to_reach(component, task.at_age), 1.0)
    else:
        count = grid.horizon / task.every if task.every else len(task.at)
    if task.if_state_above and component.condition:
        count *= _states(component.condition, grid.horizon)[..., task.if_state_above :].sum(axis=-1).max()
    return grid.knots * (count / grid.horizon)


def is_certain(task: PlantTask, component: PlantComponent) -> bool:
    """Whether most histories have the task, on a unit that runs."""
    return is_regular(task) and (not task.at_age or _chance_to_reach(component, task.at_age) > 0.5)


def _chance_to_reach(component: PlantComponent, age: float) -> float:
    """That the first mode, which keeps the unit's age, gets so old before a repair makes it younger."""
    mode = component.modes[0]
    if mode.repair and mode.repair.restores is not Restoration.NEW:
        return 1.0 if mode.repair.restores is Restoration.MINIMAL else 0.5
    return math.exp(-cumulative_hazard(numeric_form(mode.life), max(age - component.age, 0.0)))


def is_regular(task: PlantTask) -> bool:
    """Whether it is done whenever its time or age comes."""
    return not (task.on_system_failure or task.if_age_above or task.if_hazard_above or task.if_state_above)


def renews(task: PlantTask) -> bool:
    return is_regular(task) and not task.is_test and task.job.restores is Restoration.NEW


def longest_gap(task: PlantTask, horizon: float) -> float:
    """The longest time for which a regular task leaves a unit alone."""
    if task.every:
        return max(task.every, task.first or 0.0)
    times = [0.0, *(time for time in task.at if time < horizon), horizon]
    return task.at_age or max(later - earlier for earlier, later in zip(times, times[1:], strict=False))


def condition_factor(condition: PlantCondition | None, horizon: float) -> float:
    """The mean hazard factor of a unit that is never restored, at its worst step and by its worst matrix."""
    if condition is None:
        return 1.0
    states = _states(condition, horizon)
    factors = np.exp(np.minimum(condition.weight * np.arange(states.shape[-1]), math.log(_MOST_EVENTS)))
    return float((states * factors).sum(axis=-1).max())


def _states(condition: PlantCondition, horizon: float) -> Floats:
    """The chance of each state, by step and by matrix: at each of the first steps, and at the last."""
    matrices, steps = np.array(condition.transitions), int(horizon / condition.every)
    found = [np.linalg.matrix_power(matrices, power)[:, condition.initial] for power in (steps, 0)]
    for _ in range(min(steps, _MOST_STEPS)):
        found.append((found[-1][:, :, None] * matrices).sum(axis=1))
    return np.array(found)
