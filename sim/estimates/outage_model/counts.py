"""About how many failures, shocks and tasks are expected by each knot of the grid."""

import math
from collections.abc import Sequence

import numpy as np

from sim.estimates.moments import Floats
from sim.estimates.outage_model.grid import Grid, any_of
from sim.model.distributions import Distribution
from sim.model.plant import PlantComponent, PlantCondition, PlantMode, PlantTask, Restoration
from sim.sampling.distributions import cumulative_hazard, numeric_form

_MOST_EVENTS = 1e9


def failure_counts(
    grid: Grid, component: PlantComponent, mode: PlantMode, tasks: Sequence[PlantTask], factor: float, speed: float
) -> Floats:
    """The failures of one mode, with its hazard times `factor` and its ageing times `speed`.

    With H the cumulative hazard, which starts again at each renewal by a task, they are H for minimal repair, and
    1 − e^(−H) without repair. Imperfect maintenance counts as none.
    """
    life, age = numeric_form(mode.life), component.age
    renewals = [longest_gap(task, grid.horizon) for task in tasks if renews(task)]
    cycle, start = min([*renewals, grid.horizon]) * speed, min(cumulative_hazard(life, age), _MOST_EVENTS)

    def gained(time: float) -> float:
        return min(factor * (cumulative_hazard(life, age + time) - start), _MOST_EVENTS)

    each_cycle = gained(cycle)
    hazards = np.array([each_cycle * t / cycle if t > cycle else gained(t) for t in (grid.knots * speed).tolist()])
    if mode.repair is None and not (mode.hidden and renewals):
        return any_of(hazards)
    if mode.repair and mode.repair.restores in (Restoration.MINIMAL, Restoration.KEEP_ADDED_AGE):
        return hazards
    mean = cycle / each_cycle if 0 < each_cycle < 0.5 else mode.life.expected_value() / max(factor, 1e-300)
    kept = mode.repair.keep if mode.repair and mode.repair.restores is Restoration.KEEP_AGE else 0.0
    return _renewals(any_of(hazards), grid.knots * speed, mean) / max(1.0 - kept, 0.01)


def shock_counts(grid: Grid, interval: Distribution) -> Floats:
    return _renewals(interval.cdf(grid.knots), grid.knots, interval.expected_value())


def _renewals(first: Floats, times: Floats, mean: float) -> Floats:
    """M(t) ≈ F(t)·(1 + t/μ), which is right both for short times and for long ones."""
    return first * (1.0 + times / max(mean, times[-1] / _MOST_EVENTS))


def task_counts(grid: Grid, task: PlantTask, system_failures: float) -> Floats:
    """The times that a task falls due on one unit, as if its conditions always held."""
    if task.on_system_failure:
        return grid.knots * (system_failures / grid.horizon)
    if interval := task.every or task.at_age:
        return grid.knots / interval
    return grid.knots * (len(task.at) / grid.horizon)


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
    """The mean hazard factor of a unit that is never restored, at its worst: early or late, and by any matrix."""
    if condition is None:
        return 1.0
    matrices = np.array(condition.transitions)
    factors = np.exp(np.minimum(condition.weight * np.arange(matrices.shape[1]), math.log(_MOST_EVENTS)))
    at_end = np.linalg.matrix_power(matrices, int(horizon / condition.every))[:, condition.initial]
    return float(max(factors[condition.initial], (at_end * factors).sum(axis=1).max()))
