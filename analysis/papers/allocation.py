"""Ahmadi and Zoulfaghari (2016): how many units, of which type and quality."""

import itertools

from numpy.typing import ArrayLike

import scenarios
import sim
from analysis.exact.published import allocation
from analysis.exact.published.arrays import Floats, floats
from analysis.papers import tables
from analysis.papers.checks import Check, Checks, Unverifiable

MISSION = 100.0  # hours
_LAST_MOMENT = 1e-6  # of the mission: over so short a window, the share of time down is the chance of being down


def design() -> list[tables.Row]:
    """The types in use, with their `count`: in each subsystem, the one that can fail least, at its lowest rates.

    Three units where there is no repair, and two elsewhere, keep the paper's limits and come near 1e-4. The cheapest
    design that does so has more units and more failures, and takes about three times as long to decide.
    """
    subsystems = itertools.groupby(tables.inputs("allocation-types"), key=lambda row: row["subsystem"])
    chosen = [min(types, key=lambda row: float(row["failure_rate_min"])) for _, types in subsystems]
    return [row | {"count": "2" if row["repair_rate_min"] else "3"} for row in chosen]


def unavailability(time: ArrayLike) -> Floats:
    rows = design()
    rates = tables.column(rows, "failure_rate_min"), tables.column(rows, "repair_rate_min")
    down = allocation.unit_unavailability(floats(time)[..., None], *rates)
    return allocation.unavailability(tables.column(rows, "count"), down, tables.column(rows, "subsystem"))


def scenario(time: float) -> sim.Scenario:
    """The design, counted only over the last moment before `time`."""
    example = sim.load(scenarios.path("allocation"))
    values = {name: 0.0 for name in example.parameters if name.startswith("n_")}
    for row in design():
        name = f"{row['subsystem']}_{row['type']}"
        values |= {f"n_{name}": float(row["count"]), f"lambda_{name}": float(row["failure_rate_min"])}
        if row["repair_rate_min"]:
            values[f"mu_{name}"] = float(row["repair_rate_min"])
    return sim.load(example.to_dict() | {"horizon": time, "warm_up": time * (1 - _LAST_MOMENT)}, **values)


def checks() -> Checks:
    return {
        "allocation.formula": Check(scenario(MISSION), "unavailability", float(unavailability(MISSION))),
        "allocation.sample": Unverifiable(
            "end_availability",
            "the design is shown only in a figure, and our copy has lost the equations for each type",
        ),
    }
