"""What a kind's `solve(problem, max_seconds)` returns. A `max_seconds` of None leaves the limit to the kind."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from sim import RamsimError, Scenario

Design = Sequence[Mapping[str, Any]] | Mapping[str, Any]  # JSON data: a list of rows, or one row


class Infeasible(RamsimError):
    """No design meets the limits. The text says which limit, and what it would take."""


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
    front: Sequence[Point] = ()  # cheapest first
    method: str = ""  # a phrase: "branch and bound"
    stopped_by: Literal["finished", "time", "interrupt"] = "finished"  # `plan` warns of the last two
    warnings: Sequence[str] = ()
    details: Any = None  # for the kind's own charts and text, as `plan.solution.details`; never saved
