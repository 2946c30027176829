"""The cheapest design within the limits, by enumeration."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from typing import Literal

import numpy as np

from analysis.plan.spares.designs import Designs, all_designs
from analysis.plan.spares.problem import SparesProblem

_ROUNDING = 1e-12


@dataclass(frozen=True, order=True)
class Choice:
    cost: float
    standby: int
    shelf: int
    downtime: float
    purchases: float


@dataclass
class Search:
    """What an enumeration has seen so far. The last three fields explain limits that cannot be met."""

    problem: SparesProblem
    best: Choice | None = None
    stopped_by: Literal["finished", "time", "interrupt"] = "finished"
    least_unseen: float = 0.0  # no design that was not looked at costs less
    least_downtime: float = 1.0
    least_affordable_downtime: float = 1.0
    least_budget: float = math.inf  # that buys the availability asked for

    def consider(self, designs: Designs) -> None:
        budget, floor = self.problem.budget, self.problem.min_availability
        affordable = designs.purchases <= (math.inf if budget is None else budget * (1 + _ROUNDING))
        available = designs.downtime <= 1 - (floor or 0)
        self.least_downtime = min(self.least_downtime, designs.downtime.min())
        self.least_affordable_downtime = designs.downtime[affordable].min(initial=self.least_affordable_downtime)
        self.least_budget = designs.purchases[available].min(initial=self.least_budget)
        if (allowed := np.flatnonzero(affordable & available)).size:
            i = allowed[designs.cost[allowed].argmin()]
            counts = int(designs.standby[i]), int(designs.shelf[i])
            choice = Choice(float(designs.cost[i]), *counts, float(designs.downtime[i]), float(designs.purchases[i]))
            self.best = min(self.best or choice, choice)


def search(problem: SparesProblem, failures: float, formula: str, deadline: float) -> Search:
    """`deadline` is a reading of `time.monotonic`."""
    state = Search(problem)
    try:
        for designs in all_designs(problem, failures, formula):
            if designs.shelf[-1]:
                state.least_unseen = problem.price * int(designs.standby[-1])
                if state.best and state.least_unseen >= state.best.cost:
                    break
                if time.monotonic() > deadline:
                    state.stopped_by = "time"
                    break
            state.consider(designs)
    except KeyboardInterrupt:
        if state.best is None:
            raise
        state.stopped_by = "interrupt"
    return state
