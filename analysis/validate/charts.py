"""Charts of a validation: each claim against simulation along the grid, and how far off every claim is."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from analysis.report.canvas import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, Chart, literal
from analysis.validate import Finding, Validation
from analysis.validate.grid import point_text
from sim.metrics import METRICS

_MARKS = {"confirmed": (GREEN, "o"), "refuted": (RED, "X"), "inconclusive": (GREY, "s")}
_LINE_COLOURS = (BLUE, ORANGE, PURPLE, SKY, "black")
_MOST_LABELS = 30


def charts(result: Validation) -> dict[str, Chart]:
    found: dict[str, Chart] = {metric: partial(_along_grid, result, metric) for metric, _ in result.lines()}
    if len(result.grid) == 2:
        found |= {f"{metric}_map": partial(_map, result, metric) for metric in found}
    if compared := [each for each in result.findings if each.simulated and each.tolerance and each.claimed is not None]:
        found["verdicts"] = partial(_distances, compared)
    return found


def _along_grid(result: Validation, metric: str, ax: Axes) -> None:
    along = next(iter(result.grid))
    lines = {fixed: findings for (name, fixed), findings in result.lines().items() if name == metric}
    for position, (fixed, findings) in enumerate(lines.items()):
        x = np.array([each.parameters[along] for each in findings])
        claimed, tolerance = np.array([(each.claimed, each.tolerance) for each in findings], float).T
        colour = _LINE_COLOURS[position % len(_LINE_COLOURS)]
        label = literal(f"claim with {point_text(dict(fixed))}") if fixed else "claim, with its tolerance"
        ax.plot(x, claimed, color=colour, label=label if len(lines) <= len(_LINE_COLOURS) else None)
        ax.fill_between(x, claimed - tolerance, claimed + tolerance, color=colour, alpha=0.18, linewidth=0)
    shown = [each for findings in lines.values() for each in findings if each.simulated]
    for verdict, (colour, marker) in _MARKS.items():
        if chosen := [each for each in shown if each.verdict == verdict]:
            mean, errors = _bars(chosen)
            at = [each.parameters[along] for each in chosen]
            ax.errorbar(at, mean, errors, fmt=marker, color=colour, markersize=5, label=f"simulated: {verdict}")
    _scale(ax, "x", result.grid[along])
    values = [value for each in shown if each.simulated for value in (each.claimed or 0, each.simulated.mean)]
    if values and min(values) > 0 and max(values) > 100 * min(values):
        ax.set_yscale("log")
    else:
        ax.ticklabel_format(axis="y", useOffset=False)
    assert result.scenario  # as every validation with a grid has
    label = METRICS[metric].title(result.scenario.time_unit, result.scenario.currency)
    ax.set(xlabel=literal(along), ylabel=literal(label))
    ax.set_title(_title(result, metric), loc="left")
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False, fontsize="small")


def _map(result: Validation, metric: str, ax: Axes) -> None:
    across, up = result.grid
    for verdict, (colour, marker) in _MARKS.items():
        if at := [each.parameters for each in result.findings if (each.metric, each.verdict) == (metric, verdict)]:
            ax.scatter([p[across] for p in at], [p[up] for p in at], c=colour, marker=marker, s=70, label=verdict)
    _scale(ax, "x", result.grid[across])
    _scale(ax, "y", result.grid[up])
    ax.set(xlabel=literal(across), ylabel=literal(up))
    ax.set_title(_title(result, metric), loc="left")
    if ax.collections:
        ax.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))


def _distances(findings: Sequence[Finding], ax: Axes) -> None:
    claimed, tolerance = np.array([(each.claimed, each.tolerance) for each in findings], float).T
    mean, errors = _bars(findings)
    ax.set_xscale("symlog", linthresh=1)
    ax.axvspan(-1, 1, color=BLUE, alpha=0.12, linewidth=0)
    for verdict, (colour, marker) in _MARKS.items():
        if rows := [row for row, each in enumerate(findings) if each.verdict == verdict]:
            distance, spread = ((mean - claimed) / tolerance)[rows], (errors / tolerance)[:, rows]
            ax.errorbar(distance, rows, xerr=spread, fmt=marker, color=colour, markersize=5, label=verdict)
    step = -(-len(findings) // _MOST_LABELS)
    ax.set_yticks(range(0, len(findings), step), [literal(each.id) for each in findings[::step]], fontsize="x-small")
    ax.set_ylim(len(findings) - 0.5, -0.5)
    left, right = ax.get_xlim()
    ax.set_xlim(min(left, -2), max(right, 2))
    if max(-left, right) < 1e5:
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.set_xlabel("simulated minus claimed, in tolerances")
    ax.set_title("How far the truth is from each claim", loc="left")
    ax.legend(frameon=False, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))


def _bars(findings: Sequence[Finding]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The means, and the distances down and up to the intervals' ends. An interval with no end gets no bar."""
    mean, low, high = np.array([(s.mean, s.low, s.high) for each in findings if (s := each.simulated)]).T
    return mean, np.nan_to_num(np.maximum([mean - low, high - mean], 0), posinf=0)


def _scale(ax: Axes, axis: str, values: Sequence[float]) -> None:
    if len(values) > 2 and values[0] > 0 and values[-1] - values[-2] > 5 * (values[1] - values[0]):
        ax.set(**{f"{axis}scale": "log"})
    elif all(isinstance(value, int) for value in values):
        getattr(ax, f"{axis}axis").set_major_locator(MaxNLocator(integer=True))


def _title(result: Validation, metric: str) -> str:
    text = f"{metric} = {result.stated.get(metric, 'its exact value')}"
    return literal(text if len(text) <= 60 else f"{text[:57]}...")
