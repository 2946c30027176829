"""Charts of a search: the Pareto front, and the objective against each parameter."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import combinations
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from analysis.optimize import Candidate, OptimizeResult
from analysis.optimize.text import metric_title
from analysis.report.canvas import BLUE, GREEN, GREY, ORANGE, RED, Chart, literal
from sim import Estimate

_STYLES = {
    "best": (BLUE, "o"),
    "front": (BLUE, "o"),
    "closest": (RED, "o"),
    "tie": (GREEN, "."),
    "start": (ORANGE, "s"),
}
_MOST_LABELS = 8


def charts(result: OptimizeResult) -> dict[str, Chart]:
    found: dict[str, Chart] = {}
    for i, (x, y) in enumerate(combinations(result.objectives, 2)):
        found[f"front-{x}-{y}" if i else "front"] = partial(_front, result, x, y)
    for name in next(result.roles())[1].parameters:
        found[f"search-{name}"] = partial(_profile, result, name, next(iter(result.objectives)))
    return found


def _front(result: OptimizeResult, x: str, y: str, ax: Axes) -> None:
    for role, group in _groups(result).items():
        across, up = [each.metrics[x] for each in group], [each.metrics[y] for each in group]
        _points(ax, role, [estimate.mean for estimate in across], up, _reach(across))
    for each in result.front[:: math.ceil(len(result.front) / _MOST_LABELS) or 1]:
        label = ", ".join(f"{value:g}" for value in list(each.parameters.values())[:4])
        place = each.metrics[x].mean, each.metrics[y].mean
        ax.annotate(label, place, xytext=(6, 5), textcoords="offset points", fontsize=8)
    names = ", ".join(list(next(result.roles())[1].parameters)[:4])
    ax.set_title(literal(f"Pareto front, labelled by {names}"), loc="left", fontsize=10)
    ax.set(xlabel=_axis_label(result, x), ylabel=_axis_label(result, y))
    ax.margins(0.08)
    ax.ticklabel_format(useOffset=False)
    ax.legend(fontsize=8)


def _profile(result: OptimizeResult, parameter: str, metric: str, ax: Axes) -> None:
    for within, marker, label in ((True, ".", "tried (rough)"), (False, "x", "tried, outside the limits")):
        if tried := [each for each in result.tried if each.within_limits == within]:
            x, y = [each.parameters[parameter] for each in tried], [each.means[metric] for each in tried]
            ax.plot(x, y, marker, color=GREY, alpha=0.5, markersize=4, label=label)
    for role, group in _groups(result).items():
        _points(ax, role, [each.parameters[parameter] for each in group], [each.metrics[metric] for each in group])
    if other := result.without_maintenance:
        level, (low, high) = other.metrics[metric].mean, ax.get_ylim()
        if not other.unmet and abs(level - (low + high) / 2) < high - low:  # further off, it would flatten the rest
            ax.axhline(level, color=RED, linestyle="--", linewidth=1, label="no maintenance")
    if result.tried and all(float(each.parameters[parameter]).is_integer() for each in result.tried):
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel=literal(parameter), ylabel=_axis_label(result, metric))
    ax.ticklabel_format(useOffset=False)
    ax.legend(fontsize=8)


def _axis_label(result: OptimizeResult, metric: str) -> str:
    return literal(f"{metric_title(result, metric)}, to {result.objectives[metric]}")


def _groups(result: OptimizeResult) -> dict[str, list[Candidate]]:
    groups = {role: [each for its_role, each in result.roles() if its_role == role] for role in _STYLES}
    return {role: group for role, group in groups.items() if group}


def _points(
    ax: Axes, role: str, x: Sequence[float], y: Sequence[Estimate], across: list[list[float]] | None = None
) -> None:
    colour, marker = _STYLES[role]
    style: dict[str, Any] = {"markersize": 10, "markerfacecolor": "none"} if role == "start" else {}
    means, layer = [estimate.mean for estimate in y], 3 if role == "tie" else 4
    ax.errorbar(x, means, _reach(y), across, marker, color=colour, linewidth=1, label=role, zorder=layer, **style)


def _reach(estimates: Sequence[Estimate]) -> list[list[float]]:
    above = [each.high - each.mean if math.isfinite(each.high) else 0.0 for each in estimates]
    return [[each.mean - each.low for each in estimates], above]
