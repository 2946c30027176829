"""Every design worth a look, with its downtime and cost. Times are shares of the period."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from analysis.exact.published.arrays import Floats
from analysis.plan.spares.problem import SparesProblem

Counts = NDArray[np.int64]


@dataclass(frozen=True)
class Designs:
    """Designs that each have one unit more than the one before."""

    standby: Counts
    shelf: Counts
    downtime: Floats
    purchases: Floats
    cost: Floats


def all_designs(problem: SparesProblem, failures: float, formula: str) -> Iterator[Designs]:
    """First those with no shelf spare, then those with some, for each number of standby units in turn."""
    useful = _useful_units(failures)
    most_standby = min(problem.max_standby, useful)
    yield chain(problem, most_standby, 0, failures, formula)
    for standby in range(problem.max_standby if problem.standby_first else 0, most_standby + 1):
        shelf = useful - standby if problem.max_shelf is None else min(problem.max_shelf, useful - standby)
        if shelf:
            yield chain(problem, standby, shelf, failures, formula)


def chain(problem: SparesProblem, standby: int, shelf: int, failures: float, formula: str) -> Designs:
    """The designs on the way from a lone unit to this one, standby units first."""
    units = np.arange(standby + shelf + 1)
    standbys, spares = np.minimum(units, standby), np.maximum(units - standby, 0)
    standby_delay = problem.standby_time / problem.horizon * standbys
    shelf_delay = problem.shelf_time / problem.horizon * spares
    if formula == "paper":
        downtime = _paper_downtime(units, np.where(spares > 0, shelf_delay, standby_delay), failures)
    else:
        downtime = _true_downtime(units, standby_delay + shelf_delay, failures)
    purchases = problem.price * standbys + problem.spare_price * spares
    cost = problem.no_standby_cost * (standbys == 0) + problem.loss * downtime + problem.holding * spares + purchases
    return Designs(standbys, spares, downtime, purchases, cost)


def _useful_units(failures: float) -> int:
    """More failures than this have a chance below 1e-30, by Bernstein's inequality, so further units only cost."""
    return math.ceil(failures + 12 * math.sqrt(failures) + 48)


def _true_downtime(units: Counts, delays: Floats, failures: float) -> Floats:
    """D_n = 1 − Σ_{i≤n} ErlangCDF(1 − d_i; i+1, λ)/λ: `published.spares.true_downtime` for all n at once."""
    running = special.gammainc(units + 1, failures * np.maximum(1 - delays, 0)) / failures
    return np.asarray(np.maximum(1 - np.cumsum(running), 0), dtype=np.float64)


def _paper_downtime(units: Counts, delays: Floats, failures: float) -> Floats:
    """D_n = min{1, Σ_{f≤n} d_f·P(f) + max(0, 1 − (n+1)/λ)·P(f > n)}: `published_downtime` for all n at once."""
    chance = np.exp(special.xlogy(units, failures) - failures - special.gammaln(units + 1))
    exhausted = np.maximum(0, 1 - (units + 1) / failures) * special.gammainc(units + 1, failures)
    return np.asarray(np.minimum(1, np.cumsum(delays * chance) + exhausted), dtype=np.float64)
