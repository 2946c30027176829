"""A maintenance schedule, and each period's availability under it."""

from functools import partial
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from analysis.exact.published.compressor import period_availabilities
from analysis.plan.result import Plan
from analysis.plan.schedule.problem import ScheduleProblem
from analysis.plan.schedule.solve import schedule_of
from analysis.report.canvas import BLUE, COLOURS, Chart, name_label

_MARKERS = "os^Dv"
_MOST_LABELS = 30


def plan_charts(plan: Plan) -> dict[str, Chart]:
    return {"schedule": partial(_schedule, plan), "availability": partial(_availability, plan)}


def _schedule(plan: Plan, ax: Axes) -> None:
    problem, design = cast(ScheduleProblem, plan.problem), plan.design
    rows = {part.part: at for at, part in enumerate(problem.parts)}
    size = float(np.clip(min(200 / len(rows), 300 / problem.periods), 1.5, 8))
    marks, labels = [], []
    for at, action in enumerate(dict.fromkeys(row.action for row in problem.actions)):
        if points := [(row["period"], rows[row["part"]]) for row in design if row["action"] == action]:
            style = {"color": COLOURS[at % len(COLOURS)], "marker": _MARKERS[at % len(_MARKERS)]}
            marks += ax.plot(*zip(*points, strict=True), linestyle="", markersize=size, **cast(Any, style))
            labels.append(name_label(action))
    named = list(rows)[:: -(-len(rows) // _MOST_LABELS)]
    ax.set_yticks([rows[name] for name in named], map(name_label, named), fontsize=9 if len(named) <= 16 else 6)
    ax.set_ylim(len(rows) - 0.5, -0.5)
    _periods_axis(ax, problem.periods, "end of period")
    ax.set_title("The schedule" if design else "The schedule has no maintenance", loc="left")
    if marks:
        ax.legend(marks, labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, markerscale=8 / size)


def _availability(plan: Plan, ax: Axes) -> None:
    problem = cast(ScheduleProblem, plan.problem)
    model, schedule = problem.model(), schedule_of(problem, plan.design)
    failures, work = model.failures_at(model.ages(schedule)), model.time[model.parts, schedule]
    shares = period_availabilities(failures, work, repair_time=model.repair_time)
    ax.stairs(shares, np.arange(len(shares) + 1) + 0.5, baseline=None, color=BLUE, linewidth=1.8)
    _periods_axis(ax, len(shares), "period, with the stop at its end")
    ax.set_ylabel("availability, by the formula")
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.set_title("Availability in each period", loc="left")


def _periods_axis(ax: Axes, periods: int, label: str) -> None:
    ax.set_xlim(0.5, periods + 0.5)
    ax.xaxis.set_major_locator(MaxNLocator(nbins=12, integer=True, min_n_ticks=1))
    ax.set_xlabel(label)
