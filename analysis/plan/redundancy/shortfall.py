"""What it would take to meet limits that no design meets."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, Context

import numpy as np

from analysis.exact.published.arrays import Floats
from analysis.plan.redundancy.search import Search


def explain(search: Search, columns: Sequence[str], limits: Floats) -> str:
    """Say which limit no design can meet. `limits` are those of the columns, then of cost, then of loss."""
    names = [*columns, "cost", "min_availability"]
    stated = np.flatnonzero(np.isfinite(limits)).tolist()
    alone = [(i, need) for i in stated if (need := _least(search, i, limits)) is not None and need > limits[i]]
    if alone:
        return "no design meets the limits; " + ", or ".join(_change(names, limits, *each) for each in alone)
    eased, changes = np.full_like(limits, math.inf), []
    for i in stated:
        eased[i] = max(limits[i], _least(search, i, eased) or 0)
        if eased[i] > limits[i]:
            changes.append(_change(names, limits, i, eased[i]))
    return "no design meets the limits, and no one change is enough; " + ", and ".join(changes)


def _least(search: Search, which: int, limits: Floats) -> float | None:
    columns, cost, loss = limits[:-2], limits[-2], limits[-1]
    if which < len(columns):
        return search.least_use(which, columns, cost, loss)
    if which == len(columns):
        design = search.least_cost(columns, loss)
        return design.cost if design else None
    design = search.least_loss(columns, cost)
    return design.loss if design else None


def _change(names: Sequence[str], limits: Floats, which: int, need: float) -> str:
    """Figures are rounded to the side that is enough."""
    if which < len(names) - 1:
        return f"raise the limit on {names[which]} from {limits[which]:.10g} to {_rounded_up(need, 6):.10g}"
    reachable = 1 - _rounded_up(-math.expm1(-need), 4)
    return f"lower min_availability from {math.exp(-limits[which]):.15g} to {reachable:.15g}"


def _rounded_up(value: float, digits: int) -> float:
    return float(Context(digits, ROUND_CEILING).create_decimal(f"{value:.13g}"))
