"""A schedule of imperfect maintenance for parts in series, after Hatami, Shahrokhi, Pouresmaeeli and Moakedi (2017).

Time is counted in periods. A schedule's arrays end in the axes (period, part), and hold what is done at the end of each
period: doing nothing keeps the whole age, takes no time and costs nothing.
"""

import numpy as np
from numpy.typing import ArrayLike

from analysis.exact.published.arrays import Floats, floats

_PERIODS_AND_PARTS = (-2, -1)


def keep_age_from_causes(shares: ArrayLike, factors: ArrayLike) -> Floats:
    """An action's factor on age: Σ_causes (the cause's share of failures × the factor for that cause)."""
    return floats((floats(shares) * floats(factors)).sum(axis=-1))


def starting_ages(keep_age: ArrayLike, initial_age: ArrayLike = 0.0) -> Floats:
    """Each part's age as each period begins: x[j+1] = keep_age[j] · (x[j] + 1)."""
    keep = floats(keep_age)
    ages = np.empty_like(keep)
    ages[..., 0, :] = floats(initial_age)
    for period in range(1, keep.shape[-2]):
        ages[..., period, :] = keep[..., period - 1, :] * (ages[..., period - 1, :] + 1)
    return ages


def expected_failures(age: ArrayLike, rate: ArrayLike, shape: ArrayLike) -> Floats:
    """Failures in a period begun at age x, under minimal repair: N = rate · ((x+1)^shape − x^shape)."""
    x, power = floats(age), floats(shape)
    return floats(floats(rate) * ((x + 1) ** power - x**power))


def period_availabilities(failures: ArrayLike, action_time: ArrayLike, *, repair_time: ArrayLike) -> Floats:
    """Each period's availability: (1 − Σ repair_time·N) / (1 + Σ action times), and 0 if repairs would fill it."""
    return floats(_uptimes(failures, repair_time) / _lengths(action_time))


def objective(failures: ArrayLike, action_time: ArrayLike, *, repair_time: ArrayLike) -> Floats:
    """What the paper maximises: the product of the periods' availabilities. It is not a share of time."""
    return floats(period_availabilities(failures, action_time, repair_time=repair_time).prod(axis=-1))


def share_of_time_up(failures: ArrayLike, action_time: ArrayLike, *, repair_time: ArrayLike) -> Floats:
    """The availability under the paper's assumptions: Σ_periods (1 − Σ repair_time·N) / Σ_periods (1 + Σ action times).

    Those assumptions are that parts age through repairs, and that actions lengthen their period. A simulation on the
    calendar makes neither, so the two agree only to first order in the share of time down.
    """
    return floats(_uptimes(failures, repair_time).sum(axis=-1) / _lengths(action_time).sum(axis=-1))


def cost(
    failures: ArrayLike,
    action_cost: ArrayLike,
    acts: ArrayLike,
    *,
    failure_cost: ArrayLike,
    repair_time: ArrayLike,
    downtime_cost: float,
    stop_cost: float,
) -> Floats:
    """Σ action costs + stop_cost · (periods with any action) + Σ N · (failure_cost + downtime_cost · repair_time).

    `acts` is true where a part gets an action, which may be a free one.
    """
    per_failure = floats(failure_cost) + downtime_cost * floats(repair_time)
    stops = np.asarray(acts, dtype=bool).any(axis=-1).sum(axis=-1)
    return floats((floats(action_cost) + floats(failures) * per_failure).sum(_PERIODS_AND_PARTS) + stop_cost * stops)


def _uptimes(failures: ArrayLike, repair_time: ArrayLike) -> Floats:
    return floats(np.maximum(1 - (floats(failures) * floats(repair_time)).sum(axis=-1), 0))


def _lengths(action_time: ArrayLike) -> Floats:
    return floats(1 + floats(action_time).sum(axis=-1))
