"""What a kind's `solve(problem, max_seconds)` returns. A `max_seconds` of None leaves the limit to the kind."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from analysis.plan.clock import StoppedBy
from sim import Notice, RamsimError, Scenario

Design = Any  # JSON data: a list of rows, or one row


class Infeasible(RamsimError):
    """No design meets the limits. The text says which limit, and what it would take.

    Example:
        >>> try:
        ...     ramsim.plan("spares", "spares", parameters={"min_availability": 0.85, "budget": 30})
        ... except ramsim.Infeasible as error:
        ...     print(str(error).split(":")[0])
        no design meets min_availability 0.85 within the budget of 30
    """


@dataclass(frozen=True, kw_only=True)
class Point:
    """A design on a front. `figures` are further numbers, named as JSON keys."""

    objective: float
    cost: float
    design: Design
    figures: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Solution(Point):
    """The best design found. With a front, it is the one point that is written as a scenario and simulated."""

    objective_name: str  # in words: "availability", "expected cost"
    maximize: bool
    bound: float  # no design within the limits has a better objective
    scenario: Scenario
    formula: Mapping[str, float] = field(default_factory=dict)  # what the model expects of the scenario, by metric
    front: tuple[Point, ...] = ()  # cheapest first
    method: str = ""  # a phrase: "branch and bound"
    stopped_by: StoppedBy = "finished"  # `plan` warns of the last two
    warnings: Sequence[Notice] = field(default=(), compare=False)  # they are saved among the plan's own


def rounded_down(share: float) -> str:
    """A share as text for `Infeasible`, rounded down so that it can be met when it is typed in as a limit."""
    return f"{math.floor(share * 1e9) / 1e9:.9g}"
