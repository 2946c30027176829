"""Charts of a redundancy plan: its front, and the units in each subsystem."""

import functools

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from analysis.plan.result import Plan, design_rows
from analysis.report.canvas import BLUE, COLOURS, RED, Chart, literal, with_unit

_MOST_LABELLED = 30  # subsystems


def plan_charts(plan: Plan) -> dict[str, Chart]:
    front: dict[str, Chart] = {"front": functools.partial(_draw_front, plan)} if plan.front else {}
    return front | {"design": functools.partial(_draw_design, plan)}


def _draw_front(plan: Plan, ax: Axes) -> None:
    down = [point.figures["unavailability"] for point in plan.front]
    ax.plot([point.cost for point in plan.front], down, "o", color=BLUE, markersize=4, label="the front")
    ax.plot(
        plan.cost, plan.figures["unavailability"], "o", color=RED, markersize=10, fillstyle="none", label="the plan"
    )
    ax.set(
        xlabel=with_unit("cost", plan.problem.currency), ylabel="chance of being down", title="What availability costs"
    )
    ax.set_yscale("log" if min(down) > 0 else "linear")
    ax.legend(frameon=False)


def _draw_design(plan: Plan, ax: Axes) -> None:
    rows = design_rows(plan.design)
    places = {name: i for i, name in enumerate(dict.fromkeys(row["subsystem"] for row in rows))}
    types = sorted({str(row["type"]) for row in rows})
    heights = dict.fromkeys(places, 0)
    is_labelled = len(places) <= _MOST_LABELLED
    for row in rows:
        name, kind = row["subsystem"], str(row["type"])
        colour = COLOURS[types.index(kind) % len(COLOURS)]
        bar = ax.bar(places[name], row["count"], bottom=heights[name], color=colour, alpha=0.5, edgecolor="white")
        heights[name] += row["count"]
        if is_labelled:
            turn = 90 if len(kind) * len(places) > 60 else 0
            ax.bar_label(bar, [literal(kind[:20])], label_type="center", rotation=turn, fontsize=9)
    names = list(places)[:: 1 + (len(places) - 1) // _MOST_LABELLED]
    labels = [literal(str(name)[:20]) for name in names]
    ax.set_xticks([places[name] for name in names], labels, rotation=90 if sum(map(len, labels)) > 60 else 0)
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.grid(axis="x", visible=False)
    ax.set(xlabel="subsystem", ylabel="units in parallel", title="Units in each subsystem, by type")
