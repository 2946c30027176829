"""The chart of an exact answer."""

from functools import partial

from matplotlib.axes import Axes

from analysis.exact import ExactResult
from analysis.report.canvas import BLUE, Chart
from analysis.report.numbers import significant

_COMPLEMENTS = {
    "end_availability": "Down at the end",
    "reliability": "At least one failure",
    "throughput": "Demand not met",
}


def charts(result: ExactResult) -> dict[str, Chart]:
    chances = _chances(result)
    return {"chances": partial(_draw_chances, chances)} if chances else {}


def _chances(result: ExactResult) -> dict[str, float]:
    """The chances of failure, by label, that are known to the three digits shown."""
    metrics = result.metrics
    found = {label: (1 - metrics[key].mean, key) for key, label in _COMPLEMENTS.items() if key in metrics}
    if "unavailability" in metrics:
        found = {"Down, on average": (metrics["unavailability"].mean, "unavailability"), **found}
    return {label: value for label, (value, key) in found.items() if metrics[key].error_bound <= value / 1000}


def _draw_chances(chances: dict[str, float], ax: Axes) -> None:
    bars = ax.barh(list(chances), list(chances.values()), height=0.5, color=BLUE)
    ax.bar_label(bars, [significant(value) for value in chances.values()], padding=4)
    ax.invert_yaxis()
    ax.margins(x=0.15)
    ax.grid(False, axis="y")
    ax.set(title="What can go wrong, and how likely it is", xlabel="Probability")
