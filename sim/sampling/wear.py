"""The one failure mechanism: a mode fails when its accumulated intensity reaches a unit exponential.

With a hazard factor f, the intensity accumulated from age a to age b is f·(H(b) − H(a)). So the mode fails at the age
where H reaches `threshold` = H(a) + (what is left of the exponential)/f. What is left is itself a unit exponential,
whatever has happened, so it is carried over maintenance and changes of load. One draw then serves each failure, which
keeps similar policies in step under common random numbers.
"""

from __future__ import annotations

from typing import Protocol

from sim.sampling.distributions import NumericDistribution, age_at_hazard, cumulative_hazard
from sim.sampling.inlining import inlined

NEW, MINIMAL, KEEP_AGE, KEEP_ADDED_AGE = range(4)  # the values of Restoration


class Wear(Protocol):
    """The state of one failure mode of one unit."""

    age: float
    base_age: float  # what the last job other than a minimal one left; 0 at first
    threshold: float  # the cumulative hazard at which it fails
    failure_age: float
    surplus: float  # Σ(1 − E) over its unit exponentials E


@inlined
def begin_wait(wear: Wear, life: NumericDistribution, factor: float, exponential: float) -> None:
    """Begin a new wait for failure from the present age, given a draw of a unit exponential."""
    wear.surplus += 1.0 - exponential
    set_threshold(wear, life, exponential / factor)


def change_factor(wear: Wear, life: NumericDistribution, old_factor: float, new_factor: float) -> None:
    reached = cumulative_hazard(life, wear.age)
    wear.threshold = reached + max(wear.threshold - reached, 0.0) * old_factor / new_factor
    wear.failure_age = age_at_hazard(life, wear.threshold)


@inlined
def restore_age(wear: Wear, restores: int, keep: float) -> None:
    """Age after a job: 0, unchanged, q·age (Kijima II), or base + q·(age − base) (Kijima I)."""
    if restores == MINIMAL:
        return
    if restores == NEW:
        wear.age = 0.0
    elif restores == KEEP_AGE:
        wear.age *= keep
    else:
        wear.age = wear.base_age + keep * (wear.age - wear.base_age)
    wear.base_age = wear.age


def restore_survivor(wear: Wear, life: NumericDistribution, restores: int, keep: float) -> None:
    """Restore a mode that has not worn out, carrying over what is left of its exponential. Not for discrete lives."""
    left = max(wear.threshold - cumulative_hazard(life, wear.age), 0.0)
    restore_age(wear, restores, keep)
    set_threshold(wear, life, left)


@inlined
def set_threshold(wear: Wear, life: NumericDistribution, left: float) -> None:
    wear.threshold = left + cumulative_hazard(life, wear.age) if wear.age > 0.0 else left
    wear.failure_age = age_at_hazard(life, wear.threshold)
