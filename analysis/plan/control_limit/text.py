"""A control limit, and the cost at the limits around it, as terminal text."""

import math
from typing import cast

from rich.console import Group, RenderableType

from analysis.plan import Plan
from analysis.plan.control_limit.problem import ControlLimitProblem
from analysis.report.layout import line, table

_NEIGHBOURS = 4


def design_table(plan: Plan) -> RenderableType:
    problem, limit, steps = cast(ControlLimitProblem, plan.problem), plan.design["limit"], plan.design["steps"]
    own = sum(step["up_to"] < limit for step in steps)
    rows = [
        (
            f"{step['above']:.6g}",
            f"{step['up_to']:.6g}" if step["up_to"] < math.inf else "any",
            f"{step['cost']:.6g}",
            f"{step['reliability']:.6f}",
            f"{step['worst_state_reliability']:.6f}",
            "this limit" if step["above"] < limit <= step["up_to"] else "" if step["meets_floor"] else "below floor",
        )
        for step in steps[max(own - _NEIGHBOURS, 0) : own + _NEIGHBOURS + 1]
    ]
    states = "on average over its states" if problem.floor_applies_to == "average" else "from its worst state"
    floor = f"The floor of {problem.reliability_floor:.12g} is on the system in every interval, {states}."
    stated = " (as stated)" if problem.limit else ""
    return Group(
        line(f"Replace a unit whose hazard at an inspection is at least {limit:.12g} per {problem.time_unit}{stated}."),
        *([line(floor)] if problem.reliability_floor else []),
        line(""),
        table(["Limits above", "up to", "Cost", "Reliability", "Worst state", ""], rows, ">>>>><"),
        line(f"{len(rows)} of {len(steps)} steps; --json and --out give them all.", "dim"),
    )
