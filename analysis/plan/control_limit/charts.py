"""Cost and reliability at every control limit."""

import math
from functools import partial
from typing import cast

from matplotlib.axes import Axes

from analysis.plan import Plan
from analysis.plan.control_limit.problem import ControlLimitProblem
from analysis.report.canvas import BLUE, GREY, ORANGE, RED, Chart, with_unit


def plan_charts(plan: Plan) -> dict[str, Chart]:
    return {"cost": partial(_cost, plan), "reliability": partial(_reliability, plan)}


def _cost(plan: Plan, ax: Axes) -> None:
    _steps(plan, ax, "cost", GREY, "Misses the floor", allowed=False)
    _steps(plan, ax, "cost", BLUE, "Meets the floor" if _problem(plan).reliability_floor else "Cost", allowed=True)
    _finish(plan, ax, plan.cost, with_unit("Expected cost", plan.problem.currency), "Cost at every limit")


def _reliability(plan: Plan, ax: Axes) -> None:
    problem = _problem(plan)
    _steps(plan, ax, "reliability", BLUE, "On average")
    _steps(plan, ax, "worst_state_reliability", ORANGE, "From the worst state")
    if problem.reliability_floor:
        ax.axhline(problem.reliability_floor, color=GREY, linestyle="--", linewidth=1, label="Floor")
    own = plan.figures["reliability" if problem.floor_applies_to == "average" else "worst_state_reliability"]
    _finish(plan, ax, own, "Reliability over the worst interval", "Reliability at every limit")


def _problem(plan: Plan) -> ControlLimitProblem:
    return cast(ControlLimitProblem, plan.problem)


def _steps(plan: Plan, ax: Axes, key: str, colour: str, label: str, allowed: bool | None = None) -> None:
    limit, steps = plan.design["limit"], plan.design["steps"]
    right = 1.1 * max(limit, steps[-1]["above"])
    points, end = [], None
    for step in steps:
        if allowed in (None, step["meets_floor"]):
            if end is not None and not math.isclose(end, step["above"]):
                points.append((math.nan, math.nan))
            end = min(step["up_to"], right)
            points += [(step["above"], step[key]), (end, step[key])]
    if points:
        ax.plot(*zip(*points, strict=True), color=colour, label=label)


def _finish(plan: Plan, ax: Axes, value: float, label: str, title: str) -> None:
    limit = plan.design["limit"]
    ax.plot(
        [limit], [value], "o", color=RED, label=f"{'Stated' if _problem(plan).limit else 'Chosen'} limit, {limit:g}"
    )
    ax.set(xlabel=f"Limit on the hazard (per {plan.problem.time_unit})", ylabel=label, title=title)
    ax.legend(frameon=False)
