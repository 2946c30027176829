"""The charts of a comparison: for each metric, the differences with their intervals."""

import textwrap
from functools import partial

from matplotlib.axes import Axes

from analysis.compare import Comparison
from analysis.compare.text import metric_title, shown_differences
from analysis.report.canvas import BLUE, GREY, Chart, literal
from sim.metrics import METRICS

_MOST_ROWS = 12


def charts(result: Comparison) -> dict[str, Chart]:
    return {metric: partial(_differences, result, metric) for metric in result.compared}


def _differences(result: Comparison, metric: str, ax: Axes) -> None:
    every = shown_differences(result, metric)
    shown = every if len(every) <= _MOST_ROWS else sorted(every, key=lambda d: abs(d.estimate.mean))[:_MOST_ROWS]
    for row, each in enumerate(shown):
        found = each.estimate
        errors = [[found.mean - found.low], [found.high - found.mean]]
        colour, fill = (BLUE, BLUE) if each.better else (GREY, "white")
        ax.errorbar(found.mean, row, xerr=errors, fmt="o", capsize=3, color=colour, markerfacecolor=fill)
    ax.axvline(0, color="black", linewidth=0.8)
    labels = [literal(textwrap.fill(f"{each.alternative} minus {each.baseline}", 40)) for each in shown]
    ax.set_yticks(range(len(shown)), labels, fontsize="small")
    ax.set_ylim(len(shown) - 0.5, -0.5)
    ax.locator_params(axis="x", nbins=5)
    better = "higher" if METRICS[metric].higher_is_better else "lower"
    ax.set_xlabel(f"Difference ({better} is better); hollow: cannot tell")
    closest = f", the closest {len(shown)}" if len(shown) < len(every) else ""
    ax.set_title(f"{literal(metric_title(result, metric))}: paired differences{closest}", loc="left")
