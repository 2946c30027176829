"""The chosen placement at every period, and the front of cost and reliability."""

from functools import partial
from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from analysis.plan import Plan
from analysis.plan.placement.problem import PlacementProblem
from analysis.plan.placement.solving import parts_of
from analysis.report.canvas import BLUE, GREY, RED, Chart, with_unit


def plan_charts(plan: Plan) -> dict[str, Chart]:
    front = {"front": partial(_front, plan)} if plan.front else {}
    return {**front, **{name: partial(_by_period, plan, name) for name in ("cost", "reliability")}}


def _front(plan: Plan, ax: Axes) -> None:
    costs, reliabilities = [p.cost for p in plan.front], [p.figures["reliability"] for p in plan.front]
    ax.plot(costs, reliabilities, ".-", drawstyle="steps-post", color=BLUE, linewidth=0.8, label="Front")
    ax.plot(plan.cost, plan.figures["reliability"], "o", color=RED, label="Best at the stated weight")
    ax.set(xlabel=with_unit("Cost", plan.problem.currency), ylabel="Reliability over one period")
    ax.set_title("The best reliability for each cost")
    ax.legend(frameon=False, loc="lower right")


def _by_period(plan: Plan, name: str, ax: Axes) -> None:
    problem, period = cast(PlacementProblem, plan.problem), plan.design["period"]
    low, high = problem.period_range
    periods = np.geomspace(max(low, period / 10), min(high, period * 10), 1500)
    model, parts = problem.model(), np.array([parts_of(problem, plan.design)])
    cost, unreliability = np.hstack([model.evaluate(parts, some) for some in np.split(periods, 30)])[:, :, 0]
    if name == "cost":
        values, own, limit, label = cost, plan.cost, problem.limits.cost, with_unit("Cost", problem.currency)
    else:
        values, own, limit = 1 - unreliability, plan.figures["reliability"], problem.limits.reliability
        label = "Reliability over one period"
    ax.plot(periods, values, color=BLUE)
    if limit is not None:
        ax.axhline(limit, color=GREY, linestyle="--", linewidth=1, label="Limit")
    ax.plot(period, own, "o", color=RED, label=f"Chosen period, {period:.6g}")
    ax.set(xscale="log", xlabel=f"Period ({problem.time_unit})", ylabel=label)
    ax.set_title(f"{name.capitalize()} of the chosen placement at each period")
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.legend(frameon=False)
