"""Availability and reliability over time, or the chances themselves where the curves saw too little."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from analysis.report.canvas import BLUE, RED, Chart
from analysis.report.numbers import estimate_text
from analysis.run.chart_axes import interval_label, plain_numbers, time_scale, title
from sim import Estimate, Result
from sim.estimates.tables import Band

_FEWEST_SEEN = 10  # histories down at one time, or failed by the end; fewer draw only noise
_NEAR_ONE = 0.99  # a curve that stays above this is drawn as its distance from 1


def curve_charts(result: Result) -> dict[str, Chart]:
    found: dict[str, Chart] = {}
    # A rare-event run's curves come from its plain histories only, and a plan saved by 0.1.0 has none.
    if result.curves.times and not result.run.rare:
        if _shows_something(result, result.curves.availability):
            found["availability"] = partial(_availability, result)
        if _shows_something(result, result.curves.reliability) and result.curves.reliability.mean[1] > 0:
            found["reliability"] = partial(_reliability, result)
    return found or {"chances": partial(_chances, result)}


def _shows_something(result: Result, band: Band) -> bool:
    seen = round((1 - min(band.mean)) * result.run.replications)
    return seen >= _FEWEST_SEEN or (seen > 0 and band.low == band.high)


def _availability(result: Result, ax: Axes) -> None:
    flipped = _curve(result, result.curves.availability, len(result.curves.times), ax)
    name = "unavailability" if flipped else "availability"
    label = f"mean over time, {estimate_text(result.metrics[name])[0]}"
    ax.axhline(result.metrics[name].mean, color=RED, linestyle="--", linewidth=1, label=label)
    title(ax, f"{name.capitalize()}: the chance that the system is {'down' if flipped else 'up'} at each time")
    ax.set_xlabel(f"{ax.get_xlabel()}, at {len(result.curves.times)} points: a brief stop can fall between two")
    _finish(ax, name)


def _reliability(result: Result, ax: Axes) -> None:
    band = result.curves.reliability
    alive = sum(value > 0.001 for value in band.mean)
    since = " since the warm-up" if result.scenario.plant.warm_up else " so far"
    if _curve(result, band, max(alive + alive // 4, 6), ax):
        title(ax, f"Unreliability: the chance of a system failure{since}")
        _finish(ax, "unreliability")
    else:
        title(ax, f"Reliability: the chance of no system failure{since}")
        _finish(ax, "reliability")


def _curve(result: Result, band: Band, points: int, ax: Axes) -> bool:
    """Draw the first points of a curve. Returns whether it was drawn as its distance from 1."""
    times, values = np.array(result.curves.times[:points]), np.array([band.mean, band.low, band.high])[:, :points]
    scale, unit = time_scale(times[-1] - times[0], result.scenario.time_unit)
    flipped = min(band.mean) > _NEAR_ONE
    mean, low, high = 1 - values if flipped else values
    ax.plot(times / scale, mean, color=BLUE, linewidth=1.3, label="estimate", marker="." if points < 20 else "")
    ax.fill_between(times / scale, low, high, color=BLUE, alpha=0.2, linewidth=0, label=interval_label(result))
    ax.set(xlabel=f"time ({unit})", xlim=(times[0] / scale, times[-1] / scale))
    if flipped or low.min() < 0.2:
        ax.set_ylim(bottom=0)
    return flipped


def _finish(ax: Axes, name: str) -> None:
    ax.set_ylabel(name)
    ax.xaxis.set_major_formatter(plain_numbers())
    ax.yaxis.set_major_formatter(plain_numbers())
    ax.legend(fontsize=8, ncols=3, frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.15))


def _chances(result: Result, ax: Axes) -> None:
    rows = {
        "down, on average\n(unavailability)": result.metrics["unavailability"],
        "down at the end": _complement(result.metrics["end_availability"]),
        "fails at least once\n(unreliability)": _complement(result.metrics["reliability"]),
    }
    ends = [end for each in rows.values() for end in (each.low, each.mean, each.high) if end > 0] or [1.0]
    least = min(ends) / 30
    for y, each in enumerate(rows.values()):
        mean, interval = estimate_text(each)
        ax.plot([max(each.low, least), max(each.high, least)], [y, y], "|-" if each.low > 0 else "-", color=BLUE)
        ax.plot(max(each.high, least), y, "|", color=BLUE)
        if each.mean > 0:
            ax.plot(each.mean, y, "o", color=BLUE)
        words = f"{mean if each.mean > 0 else 'not seen'}\n({interval})"
        ax.annotate(words, (1.02, y), xycoords=ax.get_yaxis_transform(), va="center", fontsize=9)
    ax.set(xscale="log", xlim=(least, min(max(ends) * 10, 1.5)), ylim=(len(rows) - 0.5, -0.5), xlabel="chance")
    ax.set_yticks(range(len(rows)), list(rows), fontsize=9)
    title(ax, f"The system's chances, each with its {interval_label(result)}")


def _complement(chance: Estimate) -> Estimate:
    return Estimate(1 - chance.mean, 1 - chance.high, 1 - chance.low, chance.std_error)
