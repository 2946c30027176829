"""The charts of fits to repaired machines and to readings of condition."""

import functools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter
from scipy.special import gammaincinv

from analysis.fit.condition_models import Readings
from analysis.fit.fleets import expected_failures, observed_mean_failures
from analysis.fit.model import Findings
from analysis.fit.repair_models import Fleet
from analysis.report.canvas import BLUE, COLOURS, Chart, with_unit


def repair_charts(records: Fleet, findings: Findings) -> dict[str, Chart]:
    return {"cumulative_failures": functools.partial(_cumulative_failures, records, findings)}


def condition_charts(records: Readings, findings: Findings) -> dict[str, Chart]:
    settled = findings.fits and not findings.fits[0].at_bound
    return {"hazard_by_state": functools.partial(_hazard_by_state, records, findings)} if settled else {}


def _cumulative_failures(fleet: Fleet, found: Findings, ax: Axes) -> None:
    first, last = min(each.entry for each in fleet.machines), max(each.end for each in fleet.machines)
    times, means = observed_mean_failures(fleet)
    ax.step([first, *times, last], [0, *means, means[-1]], where="post", color="black", label="records", zorder=4)
    span = np.linspace(first, last, 200)
    settled = [fit for fit in found.fits if not fit.at_bound]
    for place, (fit, colour) in enumerate(zip(settled, COLOURS, strict=False)):
        expected = expected_failures(fit, span, most=int(4 * means[-1]) + 20)
        width, style = (1.0, "--") if place else (2.0, "-")
        ax.plot(span, expected - expected[0], style, color=colour, linewidth=width, label=fit.distribution)
    ax.set(xlim=(first, last), ylim=(0, None), ylabel="Failures per machine")
    ax.set_xlabel(with_unit("Time since new", found.time_unit))
    ax.set_title("Mean cumulative failures", loc="left")
    ax.legend(frameon=False, fontsize="small", loc="upper left")


def _hazard_by_state(readings: Readings, found: Findings, ax: Axes) -> None:
    """The failures in each state, over those that the fitted life expects of the same spells in state 0."""
    values = found.fits[0].parameters
    shape, scale = values.get("shape", 1), values.get("scale", values.get("mean"))
    starts, ends, states = readings.spells
    expected = np.bincount(states.astype(int), (ends / scale) ** shape - (starts / scale) ** shape)
    seen = np.flatnonzero(expected > 0)
    failures, expected = np.bincount(readings.failures[1].astype(int), minlength=len(expected))[seen], expected[seen]
    low, high = gammaincinv(np.maximum(failures, 1e-9), 0.025) / expected, gammaincinv(failures + 1, 0.975) / expected
    fitted = np.exp(values["weight"] * seen)
    floor = min(fitted.min(), low[failures > 0].min(initial=np.inf)) / 2
    ax.vlines(seen, np.maximum(low, floor), high, color="black", linewidth=1)
    some = failures > 0
    ax.plot(seen[some], (failures / expected)[some], "o", color="black", label="records, with 95% intervals")
    ax.plot(seen, fitted, color=BLUE, linewidth=2, label="exp(weight × state)")
    ax.set(yscale="log", ylim=(floor, None), xlabel="State", ylabel="Factor on the hazard")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high.max() < 1000 * floor else (1,)))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())
    ax.set_title("Hazard in each state", loc="left")
    ax.legend(frameon=False, fontsize="small", loc="upper left" if values["weight"] > 0 else "upper right")
