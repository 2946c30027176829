"""A scheduling problem as arrays, and what a schedule is worth.

A schedule is an array of action numbers by period and part. Action 0 does nothing.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.exact.published import compressor
from analysis.exact.published.arrays import Floats, floats

Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]
Objective = Literal["paper", "availability", "cost"]

_OVERFILL_PENALTY = 1e4  # steers the search away from periods that hold more repair than time
_MOST_FAILURES = 1e100  # keeps the failures of an absurdly old part finite in sums


class Totals(NamedTuple):
    """Sums over parts. Arrays end in the axis of periods, except `cost`, which leaves out the cost of stops."""

    repairs: Floats
    work: Floats
    jobs: Floats
    cost: Floats


@dataclass(frozen=True, eq=False)
class Outcome:
    """A schedule with its totals, its loss and its cost."""

    schedule: Ints
    totals: Totals
    loss: float
    cost: float

    @property
    def stops(self) -> Flags:
        return self.totals.jobs > 0


@dataclass(frozen=True, eq=False)
class Model:
    """A scheduling problem as arrays, with time counted in periods."""

    objective: Objective
    periods: int
    budget: float
    stop_cost: float
    # By part:
    rate: Floats
    shape: Floats
    age: Floats
    repair_time: Floats
    failure_cost: Floats  # with the cost of the downtime
    # By part and action:
    offered: Flags
    keep_age: Floats
    time: Floats
    cost: Floats

    @cached_property
    def parts(self) -> Ints:
        return np.arange(len(self.rate))

    @property
    def limit(self) -> float:
        """The budget, with room for rounding in sums."""
        return self.budget * (1 + 1e-12)

    def failures_at(self, ages: Floats, part: int | slice | Ints = slice(None)) -> Floats:
        """Expected failures in a period, where the last axis of `ages` matches `part`."""
        return np.minimum(compressor.expected_failures(ages, self.rate[part], self.shape[part]), _MOST_FAILURES)

    def ages(self, schedule: Ints) -> Floats:
        return compressor.starting_ages(self.keep_age[self.parts, schedule], self.age)

    def shares(self, schedules: Ints) -> Totals:
        """What each part adds to the totals, with the axis of parts moved to the front."""
        failures = self.failures_at(self.ages(schedules))
        cost = (failures * self.failure_cost + self.cost[self.parts, schedules]).sum(axis=-2)
        shares = (
            failures * self.repair_time,
            self.time[self.parts, schedules],
            np.where(schedules > 0, 1.0, 0.0),
            cost,
        )
        return Totals(*(floats(np.moveaxis(share, -1, 0)) for share in shares))

    def outcome(self, schedule: Ints) -> Outcome:
        totals = Totals(*(share.sum(axis=0) for share in self.shares(schedule)))
        return Outcome(schedule, totals, float(self.loss(totals)), float(self.total_cost(totals)))

    def total_cost(self, totals: Totals) -> Floats:
        return floats(totals.cost + self.stop_cost * (totals.jobs > 0).sum(axis=-1))

    def loss(self, totals: Totals) -> Floats:
        """What is minimised: the cost, the unavailability, or −log of the paper's objective."""
        if self.objective == "cost":
            return self.total_cost(totals)
        repairs, work = totals.repairs, totals.work
        loss: Floats = _OVERFILL_PENALTY * np.where(repairs >= 1, repairs, 0).sum(axis=-1)
        if self.objective == "paper":
            return floats(loss + (np.log1p(work) - np.log1p(-np.minimum(repairs, 1 - 1e-15))).sum(axis=-1))
        return floats(loss + (repairs + work).sum(axis=-1) / (self.periods + work.sum(axis=-1)))

    def objective_of(self, loss: float) -> float:
        return {"cost": loss, "availability": 1 - loss, "paper": float(np.exp(-loss))}[self.objective]

    def slopes(self, near: Outcome) -> tuple[Floats, Floats, float]:
        """The loss's derivatives by each period's repair time, by each period's work, and by cost."""
        ones = np.ones(self.periods)
        if self.objective == "cost":
            return 0 * ones, 0 * ones, 1.0
        if self.objective == "paper":
            return 1 / (1 - np.minimum(near.totals.repairs, 0.95)), 1 / (1 + near.totals.work), 0.0
        length = self.periods + near.totals.work.sum()
        return ones / length, ones * max(1 - near.loss, 0) / length, 0.0

    def rank(self, outcome: Outcome) -> tuple[float, float, float]:
        """Lower is better: first keep the budget, then lose least, then spend least."""
        return max(outcome.cost - self.limit, 0), outcome.loss, outcome.cost
