"""Bar charts of a simulation: where downtime and cost come from, and how they spread across histories."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from analysis.report.canvas import BLUE, GREY, RED, Chart, name_label
from analysis.report.numbers import mean_text, percent
from analysis.run.chart_axes import interval_label, plain_numbers, title
from sim import Estimate, Result

_MOST_BARS = 12
_BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 1}  # keeps lines out of a figure
_SOURCES = {"failures": "system failures", "planned_stops": "planned stops", "holding": "holding spares"}


class _Bar(NamedTuple):
    label: str
    estimate: Estimate
    is_rest: bool = False  # a sum of estimates, which has no interval of its own


def source_charts(result: Result) -> dict[str, Chart]:
    found: dict[str, Chart] = {}
    lines = f"lines: {interval_label(result)}"
    if shares := _by_unit(result, "downtime_share"):
        axis = "share of the system's downtime"
        if len(shares) > _MOST_BARS and 1 < len(components := _by_component(result)) < len(shares):
            added = f"lines: its units' {interval_label(result)}s, added"
            heading = f"Downtime by the component that began the outage\n{added}"
            found["downtime-by-component"] = partial(_shares, _largest(components, "components"), heading, axis)
        heading = f"Downtime by the unit that began the outage\n{lines}"
        found["downtime"] = partial(_shares, _largest(shares, "units"), heading, axis)
    elif own := _by_unit(result, "downtime"):
        heading = f"The units' own downtime, as the system had none\n{lines}"
        axis = f"time out of service per history ({result.scenario.time_unit})"
        found["unit-downtime"] = partial(_bars, _largest(own, "units"), heading, axis)
    costs = [_Bar(_SOURCES.get(source, source), estimate) for source, estimate in result.costs.items()]
    if len(costs) > 1 and any(bar.estimate.mean for bar in costs):
        heading = f"Cost by source, {mean_text(result.metrics['cost'])} in all\n{lines}"
        found["cost"] = partial(_bars, _largest(costs, "sources"), heading, "cost per history")
    if work := _by_unit(result, "cost"):
        heading = f"Cost of repairs and maintenance by unit\n{lines}"
        found["cost-by-unit"] = partial(_bars, _largest(work, "units"), heading, "cost per history")
    return found


def spread_charts(result: Result) -> dict[str, Chart]:
    return {
        f"{metric}-spread": partial(_spread, result, metric)
        for metric, levels in result.percentiles.items()
        if not math.isclose(levels["p5"].mean, levels["p99"].mean)
    }


def _by_unit(result: Result, metric: str) -> list[_Bar]:
    """No bars where there is nothing to compare."""
    bars = [_Bar(name_label(name), row[metric]) for name, row in result.units.items() if metric in row]
    return bars if len(bars) > 1 and any(bar.estimate.mean for bar in bars) else []


def _by_component(result: Result) -> list[_Bar]:
    shares = defaultdict(list)
    for unit in result.scenario.plant.units:
        shares[unit.component.name].append(result.units[unit.name]["downtime_share"])
    return [
        _Bar(name_label(name) + (f" × {len(each):,}" if len(each) > 1 else ""), _sum(each, most=1.0))
        for name, each in shares.items()
    ]


def _sum(estimates: Iterable[Estimate], most: float = math.inf) -> Estimate:
    """Adding the ends errs on the wide side, since sd(X + Y) ≤ sd(X) + sd(Y) however they are related."""
    mean, low, high, error = map(sum, zip(*((e.mean, e.low, e.high, e.std_error) for e in estimates), strict=True))
    return Estimate(mean, low, min(high, most), error)


def _largest(bars: Sequence[_Bar], kind: str) -> list[_Bar]:
    ranked = sorted(bars, key=lambda bar: -bar.estimate.mean)
    if len(ranked) <= _MOST_BARS:
        return ranked
    rest = ranked[_MOST_BARS - 2 :]
    total = _Bar(f"the rest ({len(rest):,} {kind})", _sum(bar.estimate for bar in rest), is_rest=True)
    return [*ranked[: _MOST_BARS - 2], total]


def _shares(bars: Sequence[_Bar], heading: str, axis: str, ax: Axes) -> None:
    _bars(bars, heading, axis, ax, lambda share: "<0.1%" if 0 < share.mean < 0.001 else percent(share.mean))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.3g}%"))
    ax.set_xticks([tick for tick in ax.get_xticks() if 0 <= tick <= min(1.001, ax.get_xlim()[1])])


def _bars(bars: Sequence[_Bar], heading: str, axis: str, ax: Axes, text: Callable[[Estimate], str] = mean_text) -> None:
    """What would dwarf the other bars is cut short: the rest, and a very long interval."""
    named = [bar.estimate for bar in bars if not bar.is_rest]
    limit = 3 * max(each.mean for each in named)
    reach = 0.0
    for y, (_, each, is_rest) in enumerate(bars):
        end = min(each.mean if is_rest else each.high, limit)
        ax.barh(y, min(each.mean, limit), height=0.62, color=GREY if is_rest else BLUE, alpha=0.55)
        if not is_rest and each.high > each.low:
            ax.plot([each.low, end], [y, y], "|-", color="black", linewidth=1, markersize=5)
        cut = (each.mean if is_rest else each.high) > limit
        if cut:
            ax.plot(end, y, ">", color=GREY if is_rest else "black", markersize=6)
        words = text(each) + (" (off scale)" if cut and is_rest else "")
        ax.annotate(words, (end, y), xytext=(6, 0), textcoords="offset points", va="center", fontsize=8, bbox=_BACKING)
        reach = max(reach, end)
    spare = max(0, 5 - len(bars)) / 2  # keeps a few bars from growing fat
    ax.set(xlabel=axis, xlim=(0, 1.22 * reach), ylim=(len(bars) - 0.4 + spare, -0.6 - spare))
    ax.set_yticks(range(len(bars)), [bar.label for bar in bars], fontsize=9)
    ax.tick_params(axis="y", length=0)
    ax.grid(False, axis="y")
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(plain_numbers(6))
    title(ax, heading)


def _spread(result: Result, metric: str, ax: Axes) -> None:
    levels = result.percentiles[metric]
    bars = [_Bar("median" if key == "p50" else f"{key[1:]}th percentile", each) for key, each in levels.items()]
    heading = f"How {metric} varies from one history to another\nlines: {interval_label(result)}"
    unit = f" ({result.scenario.time_unit})" if metric == "downtime" else ""
    _bars(bars, heading, f"{metric} in one history{unit}", ax)
    mean = result.metrics[metric]
    ax.axvline(mean.mean, color=RED, linestyle="--", linewidth=1, label=f"mean, {mean_text(mean)}", zorder=0.9)
    ax.legend(fontsize=8, frameon=False, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
