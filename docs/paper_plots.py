"""Draws the plots of papers.md into docs/images: python docs/paper_plots.py"""

from pathlib import Path

import numpy as np

import sim
from analysis.exact.published import compressor as compressor_formulas
from analysis.exact.published import panel as panel_formulas
from analysis.exact.published import spares as spares_formulas
from analysis.papers import allocation, compressor, panel, placement, spares, tables
from analysis.report.canvas import BLUE, GREEN, RED, render

PRINTED_COSTS = {0.2321: 5.755, 0.2901: 4.398, 0.813: 1.637}
PART_3_TWICE = (("1", "2", "1"), ("3", "1", "1"), ("3", "2", "2"))


def simulated(ax, xs, scenarios, metric, *, replications=50_000, colour="black", label="simulation, 95% interval"):
    results = [sim.simulate(each, replications=replications, seed=1, engine="compiled") for each in scenarios]
    mean, low, high = np.array([[getattr(r.metrics[metric], key) for r in results] for key in ("mean", "low", "high")])
    ax.errorbar(xs, mean, [mean - low, high - mean], fmt="o", color=colour, markersize=4, label=label)


def draw_placement(ax):
    t = np.linspace(0.15, 0.9, 1500)
    ax.plot(t, placement.cost(t), color=BLUE, label="formula, with the stated costs")
    ax.plot(t, placement.cost(t, PART_3_TWICE), color=RED, label="formula, with part 2 charged as part 3")
    ax.plot(PRINTED_COSTS.keys(), PRINTED_COSTS.values(), "D", color=RED, label="printed")
    periods = [0.175, 0.2321, 0.2901, 0.45, 0.65, 0.813]
    simulated(ax, periods, map(placement.cost_scenario, periods), "cost")
    ax.set(xlabel="maintenance period", ylabel="cost", ylim=0, title="Placement: cost against the period")


def draw_allocation(ax):
    t = np.linspace(0, 100, 300)
    ax.plot(t, allocation.unavailability(t), color=BLUE, label="formula, as we read it")
    middles = [2, 6, 20, 40, 60, 80, 98]
    windows = [allocation.scenario(middle - 2, middle + 2) for middle in middles]
    simulated(ax, middles, windows, "unavailability", replications=1_000_000, label="simulation over 4 h, 95% interval")
    ax.ticklabel_format(axis="y", scilimits=(0, 0), useMathText=True)
    ax.set(xlabel="time (h)", ylabel="unavailability", ylim=0, title="Allocation: a design near 1e-4")


def draw_panel(ax):
    t = np.linspace(0, 200, 200)
    base = panel_formulas.published_base_reliability(t, panel.SHAPE, panel.SCALE)
    ax.plot(t, panel.reliability(t), color=BLUE, label="formula: sharing the load")
    ax.plot(t, panel.worn_reliability(t), color=RED, label="formula: sharing, both in state 2")
    ax.plot(t, base, color=GREEN, label="formula: no sharing")
    times = [50, 100, 150, 200]
    for colour, build in ((BLUE, panel.scenario), (RED, panel.worn_scenario), (GREEN, lambda t: panel.scenario(t, 0))):
        simulated(ax, times, map(build, times), "reliability", colour=colour, label=None)
    ax.plot([], [], "o", color="black", markersize=4, label="simulation of the case of that colour")
    ax.set(xlabel="time", ylabel="reliability", title="Panel: reliability with no repair")


def draw_compressor(ax):
    outcome = compressor.printed_outcome()
    each = compressor_formulas.period_availabilities(
        outcome.failures, outcome.action_time, repair_time=compressor.REPAIR_TIME
    )
    months = np.arange(1, len(each) + 1)
    ax.plot(months, each, color=BLUE, label="formula: each month's availability")
    ax.plot(months, each.cumprod(), color=RED, label="their product so far: the paper's objective")
    simulated(ax, [months[-1]], [compressor.scenario()], "availability", label="simulation: share of all 24 months up")
    ax.set(xlabel="month", ylabel="availability, or its product", title="Compressor: the printed schedule")


def draw_spares(ax):
    rates = np.linspace(0.2, 10, 300)
    ax.plot(rates, spares_formulas.published_downtime(3, 0, rates, **spares.TAKEOVER), color=RED, label="published")
    ax.plot(rates, spares_formulas.true_downtime(3, 0, rates, **spares.TAKEOVER), color=BLUE, label="true formula")
    design, points = spares.scenario(tables.printed("spares-tables")[0]), range(1, 11)
    simulated(ax, points, [design.with_parameters(rate=rate) for rate in points], "unavailability")
    ax.set(xlabel="failures a period", ylabel="share of the period down", title="Spares: 3 standby units, no shelf")


def save(name, draw, folder):
    def chart(ax):
        draw(ax)
        ax.legend(frameon=False)

    (folder / f"papers-{name}.png").write_bytes(render(chart, "png"))


if __name__ == "__main__":
    for draw in (draw_placement, draw_allocation, draw_panel, draw_compressor, draw_spares):
        save(draw.__name__.removeprefix("draw_"), draw, Path(__file__).parent / "images")
