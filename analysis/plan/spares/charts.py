"""The best numbers of standby units and shelf spares, and their cost, against the failure rate."""

import functools
import math
from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from analysis.plan import Plan
from analysis.plan.spares.problem import SparesProblem
from analysis.plan.spares.search import search
from analysis.report.canvas import BLUE, GREY, ORANGE, RED, Chart, with_unit

_RATES = 240
_REACH = 3  # times the problem's own rate
_SECONDS = 0.5  # a rate whose search takes longer is left blank
_NAMES = {"exact": "true downtime", "paper": "paper's formula"}


def plan_charts(plan: Plan) -> dict[str, Chart]:
    problem = cast(SparesProblem, plan.problem)
    count = _RATES if problem.failures * min(problem.max_standby, problem.failures) < 1e4 else _RATES // 20
    rates = problem.rate * _REACH * np.arange(1, count + 1) / count

    @functools.cache
    def best(formula: str) -> list[tuple[float, ...]]:
        """Standby units, shelf spares and cost, each for every rate."""
        return list(zip(*(_best_at(problem, rate, formula) for rate in rates), strict=True))

    def design(ax: Axes) -> None:
        standby, shelf, _ = best(problem.formula)
        ax.step(rates, standby, where="mid", color=BLUE, label="standby units")
        ax.step(rates, shelf, where="mid", color=ORANGE, linestyle="--", label="shelf spares")
        ax.yaxis.set_major_locator(MaxNLocator(integer=True))
        ax.set(title=f"The best design, by the {_NAMES[problem.formula]}", ylabel="Units to buy")
        _finish(ax, problem)

    def cost(ax: Axes) -> None:
        for formula, colour, style in (("exact", BLUE, "-"), ("paper", RED, "--")):
            ax.plot(rates, best(formula)[2], color=colour, linestyle=style, label=f"by the {_NAMES[formula]}")
        ax.plot(problem.rate, plan.cost, "o", color="black")
        ax.set(title="The cost of the best design", ylabel=with_unit("Cost", problem.currency), ylim=(0, None))
        _finish(ax, problem)

    return {"design": design, "cost": cost}


def _best_at(problem: SparesProblem, rate: float, formula: str) -> tuple[float, float, float]:
    found = search(problem, rate * problem.horizon, formula, _SECONDS)
    if found.clock.stopped_by == "interrupt":
        raise KeyboardInterrupt
    if found.best is None or found.clock.stopped_by == "time":
        return math.nan, math.nan, math.nan
    return found.best.standby, found.best.shelf, found.best.cost


def _finish(ax: Axes, problem: SparesProblem) -> None:
    ax.axvline(problem.rate, color=GREY, linestyle=":", label="this problem")
    ax.set(xlabel=f"Failure rate (per {problem.time_unit})", xlim=(0, problem.rate * _REACH))
    ax.legend(frameon=False)
