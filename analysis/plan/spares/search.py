"""The cheapest design within the limits, by enumeration."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.plan.clock import SearchClock
from analysis.plan.spares.designs import Designs, all_designs
from analysis.plan.spares.problem import SparesProblem

_ROUNDING = 1e-12


@dataclass(frozen=True, order=True)
class Choice:
    """One design with its figures. Choices are ordered by cost."""

    cost: float
    standby: int
    shelf: int
    downtime: float
    purchases: float


@dataclass
class Search:
    """What an enumeration has seen so far. The last three fields explain limits that cannot be met."""

    problem: SparesProblem
    clock: SearchClock
    best: Choice | None = None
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


def search(problem: SparesProblem, failures: float, formula: str, seconds: float) -> Search:
    """Enumerate the designs, for so many expected `failures`, until none that is left can be cheaper."""
    state = Search(problem, SearchClock(seconds))
    with state.clock.stoppable(lambda: state.best is not None):
        for designs in all_designs(problem, failures, formula):
            if designs.shelf[-1]:
                state.least_unseen = problem.price * int(designs.standby[-1])
                if (state.best and state.least_unseen >= state.best.cost) or state.clock.must_stop():
                    break
            state.consider(designs)
    return state
