"""Ahmadi and Zoulfaghari (2016): how many units, of which type and quality."""

import itertools

from numpy.typing import ArrayLike
from scipy import integrate

import scenarios
import sim
from analysis.exact.published import allocation
from analysis.exact.published.arrays import Floats, floats
from analysis.papers import tables
from analysis.papers.checks import Check, Checks, Unverifiable

# Hours. At 100 h alone a history tells only up or down, and a verdict on 1e-4 takes over 20 million of them.
# Averaging both the formula and the histories over the second half of the mission takes a tenth of that.
WINDOW = (50.0, 100.0)


def design() -> list[tables.Row]:
    """The types in use, with their counts and rates: a design within the paper's limits, near 1e-4 at 100 h."""
    subsystems = itertools.groupby(tables.inputs("allocation-types"), key=lambda row: row["subsystem"])
    lightest = [min(types, key=lambda row: float(row["weight"])) for _, types in subsystems]
    return [row | _choices(row) for row in lightest]


def unavailability(time: ArrayLike) -> Floats:
    rows = design()
    rates = tables.column(rows, "failure_rate"), tables.column(rows, "repair_rate")
    down = allocation.unit_unavailability(floats(time)[..., None], *rates)
    return allocation.unavailability(tables.column(rows, "count"), down, tables.column(rows, "subsystem"))


def mean_unavailability(start: float, end: float) -> float:
    return float(integrate.fixed_quad(unavailability, start, end, n=50)[0]) / (end - start)


def scenario(start: float, end: float) -> sim.Scenario:
    """The design, new at time 0 and counted from `start` to `end`."""
    example = sim.load(scenarios.path("allocation"))
    values = {name: 0.0 for name in example.parameters if name.startswith("n_")}
    for row in design():
        for symbol, key in (("n", "count"), ("lambda", "failure_rate"), ("mu", "repair_rate")):
            if row[key]:
                values[f"{symbol}_{row['subsystem']}_{row['type']}"] = float(row[key])
    return sim.load(example.to_dict() | {"warm_up": start, "horizon": end}, **values)


def checks() -> Checks:
    formula = Check(scenario(*WINDOW), "unavailability", mean_unavailability(*WINDOW))
    reason = "the design is shown only in a figure, and our copy has lost the equations for each type"
    return {"allocation.formula": formula, "allocation.sample": Unverifiable("end_availability", reason)}


def _choices(row: tables.Row) -> tables.Row:
    if not row["repair_rate_min"]:
        return {"count": "4", "failure_rate": row["failure_rate_min"], "repair_rate": ""}
    middle = (float(row["repair_rate_min"]) + float(row["repair_rate_max"])) / 2
    return {"count": "2", "failure_rate": row["failure_rate_max"], "repair_rate": f"{middle:g}"}
