"""The charts of a stress test."""

import textwrap
from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from analysis.report.canvas import BLUE, COLOURS, GREY, ORANGE, RED, Chart, literal
from analysis.stress import StressResult
from analysis.stress.findings import Findings, worst_of
from analysis.stress.text import MOST_BARS, MOST_IN_FULL, end_names, label_of
from sim import Estimate
from sim.estimates.estimate import cells
from sim.estimates.moments import Floats


def charts(result: StressResult) -> dict[str, Chart]:
    found: dict[str, Chart] = {}
    if result.policies[0].standing:
        found |= {"regret": partial(_regret, result), "worst_case": partial(_worst, result)}
    if len(result.swept) == 1 and result.policies[0].sweep:
        found["sweep"] = partial(_sweep, result)
    for number, findings in enumerate(result.policies[:MOST_IN_FULL], 1):
        own = {
            "sweep": (_map, len(result.swept) == 2 and findings.sweep),
            "tornado": (_tornado, findings.tornado),
            "stresses": (_stresses, findings.stresses),
            "sobol": (_sobol, result.metrics[0] in findings.sobol),
        }
        ending = f"_{number}" if len(result.policies) > 1 else ""
        found |= {name + ending: partial(draw, result, findings) for name, (draw, has) in own.items() if has}
    if result.policies[0].spread:
        found["spread"] = partial(_spread, result)
    return found or {"worst_case": partial(_worst, result)}  # a stopped test may have only the stated values


def _title_and_legend(ax: Axes, text: str, result: StressResult, findings: Findings | None = None) -> None:
    whose = f": {findings.name}" if findings and len(result.policies) > 1 else ""
    ax.set_title(literal(textwrap.shorten(text + whose, 70, placeholder="…")), loc="left")
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=3, frameon=False, fontsize="small")


def _errors(estimates: Sequence[Estimate]) -> Floats:
    reach = np.array([[each.mean - each.low, each.high - each.mean] for each in estimates]).T
    return np.where(np.isfinite(reach), np.maximum(reach, 0), np.nan)


def _rows(ax: Axes, names: Sequence[str], label: str) -> None:
    ax.set_yticks(range(len(names)), [literal(name if len(name) <= 34 else f"{name[:33]}…") for name in names])
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.grid(False, axis="y")
    _label_x(ax, label)


def _label_x(ax: Axes, label: str) -> None:
    ax.set_xlabel(literal(label))
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.locator_params(axis="x", nbins=5)


def _limits(ax: Axes, result: StressResult, *, upright: bool = True) -> None:
    required = [findings.requirements.get(result.metrics[0]) for findings in result.policies]
    limits = {end for each in required if each for end in (each.min, each.max) if end is not None}
    for at, limit in enumerate(limits):
        (ax.axvline if upright else ax.axhline)(limit, color=RED, linestyle="--", label=None if at else "Required")


def _bar_pairs(ax: Axes, pairs: Sequence[tuple[Estimate, Estimate]], labels: tuple[str, str]) -> None:
    for side, shift, colour, label in zip(zip(*pairs, strict=True), (-0.18, 0.18), (ORANGE, BLUE), labels, strict=True):
        rows, means = np.arange(len(side)) + shift, [each.mean for each in side]
        ax.barh(rows, means, 0.36, xerr=_errors(side), color=colour, label=label, error_kw={"linewidth": 0.8})


def _tornado(result: StressResult, findings: Findings, ax: Axes) -> None:
    metric, bars = result.metrics[0], findings.tornado[:MOST_BARS]
    _bar_pairs(ax, [(bar.low.changes[metric], bar.high.changes[metric]) for bar in bars], end_names(result))
    ax.axvline(0, color=GREY, linewidth=0.8)
    _rows(ax, [bar.name for bar in bars], f"Change in {label_of(result)}")
    _title_and_legend(ax, "What matters most", result, findings)


def _dots(ax: Axes, estimates: Sequence[Estimate], colour: str, label: str | None = None) -> None:
    means = [each.mean for each in estimates]
    ax.errorbar(means, range(len(means)), xerr=_errors(estimates), fmt="o", color=colour, label=label)


def _stresses(result: StressResult, findings: Findings, ax: Axes) -> None:
    metric = result.metrics[0]
    cases = sorted(findings.stresses, key=lambda case: -abs(case.changes[metric].mean))[:MOST_BARS]
    _dots(ax, [case.metrics[metric] for case in cases], BLUE)
    ax.axvline(findings.stated.metrics[metric].mean, color=GREY, label="As stated")
    _limits(ax, result)
    _rows(ax, [case.label for case in cases], label_of(result))
    _title_and_legend(ax, "Under each stress", result, findings)


def _sobol(result: StressResult, findings: Findings, ax: Axes) -> None:
    ranked = sorted(findings.sobol[result.metrics[0]].items(), key=lambda item: -item[1].total.mean)[:MOST_BARS]
    labels = "Alone (first order)", "With interactions (total)"
    _bar_pairs(ax, [(index.first_order, index.total) for _, index in ranked], labels)
    ax.set_xlim(0, 1)
    _rows(ax, [name for name, _ in ranked], f"Share of the variance of {label_of(result)}")
    _title_and_legend(ax, "Sobol indices", result, findings)


def _spread(result: StressResult, ax: Axes) -> None:
    metric, drawn = result.metrics[0], [findings for findings in result.policies if findings.spread]
    for row, findings in enumerate(drawn):
        at = {name: each.mean for name, each in findings.spread[metric].percentiles.items()}
        for ends, width, label in ((("p5", "p95"), 2, "9 draws in 10"), (("p25", "p75"), 12, "Half the draws")):
            ax.hlines(row, at[ends[0]], at[ends[1]], BLUE, linewidth=width, label="" if row else label)
        ax.plot(at["p50"], row, "|", color="black", markersize=16, label="" if row else "Median")
        ax.plot(findings.stated.metrics[metric].mean, row - 0.1, "v", color=ORANGE, label=None if row else "As stated")
    _limits(ax, result)
    _rows(ax, [findings.name for findings in drawn], label_of(result))
    _title_and_legend(ax, "Spread over the doubts, without the noise", result)


def _sweep(result: StressResult, ax: Axes) -> None:
    (name,), metric = result.swept, result.metrics[0]
    for at, findings in enumerate(result.policies):
        values, colour = [case.parameters[name] for case in findings.sweep], [c for c in COLOURS if c != RED][at % 6]
        mean, low, high, _ = np.reshape([cells(case.metrics[metric]) for case in findings.sweep], (-1, 4)).T
        ax.plot(values, mean, "o-", color=colour, markersize=4, label=literal(f" {findings.name}"))
        ax.fill_between(values, low, high, color=colour, alpha=0.2, linewidth=0)
    _limits(ax, result, upright=False)
    _label_x(ax, name)
    if all(isinstance(value, int) for value in result.swept[name]):
        ax.locator_params(axis="x", integer=True)
    ax.set_ylabel(label_of(result))
    ax.ticklabel_format(axis="y", useOffset=False)
    _title_and_legend(ax, f"{label_of(result)} against {name}", result)


def _map(result: StressResult, findings: Findings, ax: Axes) -> None:
    (down, rows), (across, columns) = result.swept.items()
    metric, means = result.metrics[0], np.full((len(rows), len(columns)), np.nan)
    for case in findings.sweep:
        means[rows.index(case.parameters[down]), columns.index(case.parameters[across])] = case.metrics[metric].mean
    ax.grid(False)
    mesh = ax.pcolormesh(columns, rows, means, shading="nearest", cmap="viridis")
    ax.figure.colorbar(mesh, ax=ax, label=label_of(result)).ax.ticklabel_format(useOffset=False)
    for verdict, marker, label in (("fails", "X", "Fails a requirement"), ("undecided", "o", "Too close to call")):
        if marked := [case.parameters for case in findings.sweep if worst_of(*case.verdicts.values()) == verdict]:
            x, y = ([each[name] for each in marked] for name in (across, down))
            ax.scatter(x, y, marker=marker, color="white", edgecolors="black", linewidths=0.6, label=label)
    _label_x(ax, across)
    ax.set_ylabel(down)
    for axis, values in ((ax.xaxis, columns), (ax.yaxis, rows)):
        if all(isinstance(value, int) for value in values):
            axis.set_ticks(values[:: 1 + len(values) // 12])
    _title_and_legend(ax, "Sweep", result, findings)


def _regret(result: StressResult, ax: Axes) -> None:
    metric = result.metrics[0]
    regrets = [findings.standing[metric].regret for findings in result.policies]
    ax.barh(range(len(regrets)), [each.mean for each in regrets], 0.5, xerr=_errors(regrets), color=BLUE)
    ax.set_xlim(left=0)
    _rows(ax, [each.name for each in result.policies], f"{label_of(result)}: the most by which a rival is better")
    _title_and_legend(ax, "Greatest regret", result)


def _worst(result: StressResult, ax: Axes) -> None:
    metric = result.metrics[0]
    _dots(ax, [findings.stated.metrics[metric] for findings in result.policies], BLUE, "As stated")
    if worst := [findings.standing[metric].worst for findings in result.policies if findings.standing]:
        _dots(ax, worst, ORANGE, "Worst case")
    _limits(ax, result)
    _rows(ax, [findings.name for findings in result.policies], label_of(result))
    _title_and_legend(ax, "Worst cases" if worst else "As stated", result)
