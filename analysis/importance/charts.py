"""The charts of importance measures: the leading units by each, and the sets of units behind the downtime."""

import textwrap
from collections.abc import Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from analysis.importance import Importance
from analysis.report.canvas import ORANGE, SKY, Chart, literal
from analysis.report.text import listed
from sim import Estimate

_MOST_BARS = 12

Bars = Sequence[tuple[str, Estimate]]


def charts(result: Importance) -> dict[str, Chart]:
    sets = [(listed(each.units, 3) or "no unit", each.downtime_share) for each in result.failed_sets]
    wanted = {
        "criticality": (_of(result, "criticality"), "Criticality", "Downtime removed if the unit were never out"),
        "failed_sets": (sets, "Units out together", "Share of the downtime"),
        "birnbaum": (_of(result, "birnbaum"), "Birnbaum importance", "Time in which the unit decides up or down"),
        "fussell_vesely": (
            _of(result, "fussell_vesely"),
            "Fussell-Vesely",
            "Downtime with the unit in a failed cut set",
        ),
    }
    first: dict[str, Chart] = {"improvement_potential": partial(_potentials, result)}
    others = {name: partial(_bars, *parts) for name, parts in wanted.items() if parts[0]}
    return (first if _of(result, "improvement_potential") else {}) | others


def _of(result: Importance, measure: str) -> Bars:
    return [(name, own[measure]) for name, own in result.units.items() if measure in own]


def _potentials(result: Importance, ax: Axes) -> None:
    """Where the potential is clearly above the criticality, the rest of its bar is marked as indirect harm."""
    bars, direct = _of(result, "improvement_potential"), dict(_of(result, "criticality"))
    _bars(bars, "Improvement potential", "Downtime removed if the unit never failed", ax)
    indirect = [
        (row, each.mean - direct[name].mean, direct[name].mean)
        for row, (name, each) in enumerate(_leading(bars))
        if name in direct and each.low > direct[name].high
    ]
    if indirect:
        rows, widths, starts = zip(*indirect, strict=True)
        ax.barh(rows, widths, left=starts, color=ORANGE, height=0.6, label="through other units")
        ax.legend(loc="lower right")


def _leading(bars: Bars) -> Bars:
    return sorted(bars, key=lambda bar: -bar[1].mean)[:_MOST_BARS]


def _bars(bars: Bars, title: str, meaning: str, ax: Axes) -> None:
    shown = _leading(bars)
    least = min(0.0, 1.2 * shown[-1][1].mean)  # an improvement potential can be below 0
    errors = [[each.mean - max(each.low, least) for _, each in shown], [each.high - each.mean for _, each in shown]]
    ax.barh(range(len(shown)), [each.mean for _, each in shown], xerr=errors, color=SKY, height=0.6, capsize=2)
    ax.set_yticks(range(len(shown)), [literal(textwrap.fill(name, 36)) for name, _ in shown], fontsize="small")
    ax.invert_yaxis()
    ax.set_xlim(left=least)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.set_xlabel(meaning)
    ax.set_title(title + (f": the first {len(shown)}" if len(shown) < len(bars) else ""), loc="left")
