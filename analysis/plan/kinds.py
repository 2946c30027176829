"""Each kind of problem is a package here, which exports `PROBLEM`, `solve` and `scenario_of`."""

import importlib
from typing import Protocol, cast

from analysis.plan.problems import Problem
from analysis.plan.solution import Design, Solution
from sim import Scenario
from sim.model.errors import RamsimError, unknown

KINDS = ("schedule", "redundancy", "placement", "spares", "control-limit")


class Planner(Protocol):
    """The package of one kind of problem."""

    __name__: str
    PROBLEM: type[Problem]

    def solve(self, problem: Problem, max_seconds: float | None, /) -> Solution: ...

    def scenario_of(self, problem: Problem, design: Design, /) -> Scenario: ...


def kind_named(name: object) -> str | None:
    kind = str(name).replace("_", "-")
    return kind if kind in KINDS else None


def checked_kind(name: object) -> str:
    if kind := kind_named(name):
        return kind
    raise RamsimError(unknown("kind of plan", name, KINDS))


def planner(kind: str) -> Planner:
    return cast(Planner, importlib.import_module(f"analysis.plan.{kind.replace('-', '_')}"))
