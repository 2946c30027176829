"""Titles and scales that the charts of a simulation share."""

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from analysis.report.numbers import HOURS_IN, significant
from sim import Result


def title(ax: Axes, words: str) -> None:
    ax.set_title(words, loc="left", fontsize=10)


def interval_label(result: Result) -> str:
    return f"{100 * result.run.confidence:.10g}% interval"


def plain_numbers(digits: int = 9) -> FuncFormatter:
    return FuncFormatter(lambda value, _: significant(value, digits))


def time_scale(span: float, time_unit: str) -> tuple[float, str]:
    """The unit for an axis of this length, and how many of the scenario's units it holds."""
    in_years = span * HOURS_IN[time_unit] >= 2 * HOURS_IN["y"] and span > 1000
    return (HOURS_IN["y"] / HOURS_IN[time_unit], "y") if in_years else (1.0, time_unit)
