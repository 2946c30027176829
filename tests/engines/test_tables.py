"""The kernel's tables give a distribution's own values, or none."""

import math

import numpy as np
import pytest

import sim
from sim.engines.compiled import prepare
from sim.engines.compiled.kernel import tables
from sim.engines.compiled.tabulation import Tabulator
from sim.sampling.distributions import age_at_hazard, cumulative_hazard, hazard, quantile
from tests.sampling.test_distributions import BATHTUB, PAIRS

# Kinks and jumps in the middle of a cell and just inside its edges, and functions too steep for a polynomial.
AWKWARD = [
    *(sim.Triangular(low=1, mode=mode, high=9) for mode in (3, 3 + 1e-9, 3 + 1e-5, 3.06, 3.125 - 1e-4)),
    sim.Uniform(low=2 + 1e-7, high=5),
    sim.Weibull(shape=60, scale=1e-3),
    sim.Weibull(shape=0.05, scale=1e9),
    sim.Lognormal(mu=3, sigma=0.001),
    sim.Normal(mean=1000, sd=1),
]


def tables_of(distribution):
    """For each function: its table, points to try, and the function itself."""
    tabulator = Tabulator(with_tables=True)
    duration, life = tabulator.duration(distribution), tabulator.life(distribution)
    tabulator.fill_tables(prepare())
    shares = np.arange(1, 2**20, 1009) / 2**21  # 1 − share is exact, as for the engine's uniforms
    yield duration.tables[tables.LOWER_QUANTILE], shares, lambda x: quantile(life.exact, x)
    yield duration.tables[tables.UPPER_QUANTILE], shares, lambda x: quantile(life.exact, 1 - x)
    levels = np.random.default_rng(1).exponential(size=1000)
    ages = [age_at_hazard(life.exact, level) for level in levels] + [3 + 1e-6, 3.125 - 1e-5, 2 + 5e-8]
    if not isinstance(distribution, sim.Exponential):
        yield life.tables[tables.AGE_AT_HAZARD], levels, lambda x: age_at_hazard(life.exact, x)
        yield life.tables[tables.CUMULATIVE_HAZARD], ages, lambda x: cumulative_hazard(life.exact, x)
        yield life.tables[tables.HAZARD], ages, lambda x: hazard(life.exact, x)


def shares_found(distribution):
    shares = []
    for table, points, function in tables_of(distribution):
        found = {x: value for x in points if not math.isnan(value := tables._look_up(table, x))}
        for x, value in found.items():
            rounding = abs(function(math.nextafter(x, 0)) - function(x))  # it matters where H leaves 0
            assert abs(value - function(x)) <= 2e-12 * value + rounding, (table.function, x)
        shares.append(len(found) / len(points))
    return shares


@pytest.mark.parametrize("distribution", [*(pair[0] for pair in PAIRS), BATHTUB, *AWKWARD], ids=repr)
def test_a_value_in_a_table_is_right(distribution):
    assert max(shares_found(distribution)) > 0


@pytest.mark.parametrize(
    "distribution",
    [sim.Weibull(shape=2.2, scale=6000), sim.Lognormal(mean=24, sd=8), sim.Gamma(shape=2, scale=3)],
    ids=repr,
)
def test_the_tables_of_a_usual_distribution_hold_nearly_every_draw(distribution):
    assert min(shares_found(distribution)) > 0.97


def test_an_argument_outside_the_table_is_not_found():
    tabulator = Tabulator(with_tables=True)
    table = tabulator.life(sim.Weibull(shape=2, scale=1)).tables[tables.CUMULATIVE_HAZARD]
    tabulator.fill_tables(prepare())
    assert tables._look_up(table, 1.5) == pytest.approx(2.25, rel=1e-13)
    assert all(math.isnan(tables._look_up(table, x)) for x in (0.0, -0.0, -1.5, 1e-300, 1e300, math.inf, math.nan))
