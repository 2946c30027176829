"""The published formulas: on the papers' own figures, and on other data against simulation or plain arithmetic."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import sim
from analysis import papers
from analysis.exact.published import allocation, compressor, panel, placement, spares
from analysis.papers import tables

BEST_SPARES = list(csv.DictReader((Path(__file__).parent / "expected-spares.csv").read_text().splitlines()))
SHARING = {"load": 4, "exponent": 1.5}


def assert_simulates_to(value, scenario, metric):
    estimate = sim.simulate(scenario, replications=40_000, seed=1, engine="compiled").metrics[metric]
    assert estimate.mean == approx(float(value), abs=4 * estimate.std_error)


def test_the_printed_placement_costs_need_part_2_charged_as_part_3():
    part_3_twice = (("1", "2", "1"), ("3", "1", "1"), ("3", "2", "2"))
    assert papers.placement.cost([0.232, 0.2321, 0.2901, 0.813], part_3_twice) == approx(
        [7.075, 5.755, 4.398, 1.637], abs=2e-3
    )


def test_placement_at_the_optima_for_the_stated_costs():
    assert placement.bathtub_bottom(0.1, 2, 0.01, 0.5) == approx(1.160397, abs=1e-6)
    periods = [0.12894, 0.23208, 0.2901, 0.3868, 0.5802, 0.81347]
    assert papers.placement.cost(periods) == approx([3.8002, 1.9802, 1.5219, 1.0614, 0.5977, 0.5822], abs=1e-4)
    assert papers.placement.reliability(periods) == approx([0.96336, 0.9503, 0.94408, 0.93472, 0.91815, 0.9], abs=1e-5)


def test_placement_span_renewals_and_objective():
    assert placement.costed_span([0.5, 1.5], 1.2, 2) == approx([1.2, 0.8])
    assert placement.renewals([0.1, 0.1001], 0.3).tolist() == [3, 2]
    assert placement.weighted_objective(0.25, 6, 0.9, least_cost=2, best_reliability=0.95) == approx(0.75 + 1.5)


def test_true_placement_failures_count_the_unfinished_period():
    life = {"a": 1.5, "b": 3, "c": 0.2, "d": 0.5}
    part = {"life": {"additive_weibull": life}, "repair": {"restores": "minimal"}}
    tasks = [{"units": ["part"], "every": 1, "do": {}}]
    source = {"format": 1, "horizon": 2.5, "components": {"part": part}, "system": "part", "maintenance": tasks}
    assert_simulates_to(placement.true_failures(1, 2.5, **life), sim.load(source), "unit_failures")


def test_allocation_with_mixed_types_matches_simulation():
    count, failure, repair = [2, 1, 1, 2], [0.3, 0.5, 0.8, 1.2], [0, 0, 0.7, 0.4]
    components = {
        name: {"count": n, "life": {"exponential": {"rate": rate}}}
        | ({"repair": {"time": {"exponential": {"rate": mu}}}} if mu else {})
        for name, n, rate, mu in zip("abcd", count, failure, repair, strict=True)
    }
    system = {"series": [{"parallel": ["a", "b"]}, {"parallel": ["c", "d"]}]}
    scenario = sim.load({"format": 1, "horizon": 2, "components": components, "system": system})
    down = allocation.unavailability(count, allocation.unit_unavailability(2, failure, repair), [1, 1, 2, 2])
    assert_simulates_to(1 - down, scenario, "end_availability")


def test_allocation_keeps_small_digits_and_takes_many_designs():
    down = allocation.unavailability([[5, 5], [0, 1]], [1e-4, 1e-4], ["a", "b"])
    assert down == approx([2e-20, 1], rel=1e-12, abs=0)


def test_allocation_costs_weight_and_volume():
    assert allocation.unrepaired_cost([0, 2], 0.01, alpha=3, beta=0.5, scale=2) == approx([0, 30 * (2 + math.e)])
    assert allocation.repairable_cost([0, 3], 0.25, 4, a=1, p=-1, b=2, q=0.5) == approx([0, 24])
    assert allocation.weight(2, 7, scale=2) == approx(14 * math.e)
    assert allocation.volume(3, 2) == 18


def test_panel_in_each_state():
    log_factors = np.outer([0, 1, 2], [0.1, 0.2])
    true = panel.true_reliability(100, 0, log_factors, shape=1.5, scale=1000, **SHARING)
    assert true == approx([0.980379, 0.974116, 0.965993], abs=1e-6)
    published = panel.published_worn_reliability(papers.panel.reliability(100), log_factors)
    assert published == approx([0.980379, 0.977239, 0.973605], abs=1e-6)


def test_panel_with_equal_stage_rates_is_erlang():
    assert panel.reliability(0.5, units=3, load=4, exponent=1) == approx(math.exp(-2) * (1 + 2 + 2))


@pytest.mark.parametrize("shape", [0.3, 1, 3.5])
def test_the_two_panel_formulas_agree_on_like_units(shape):
    closed = panel.reliability(panel.cumulative_hazard(3, shape, 10), units=4, need=2, **SHARING)
    solved = panel.true_reliability(3, np.zeros(4), 0, shape=shape, scale=10, need=2, **SHARING)
    assert solved == approx(closed, abs=1e-9)


def test_panel_with_unlike_units_matches_simulation():
    ages, shapes = [0, 4, 9], [0.7, 2, 3]
    components = {
        name: {"age": age, "life": {"weibull": {"shape": shape, "scale": 12}}}
        for name, age, shape in zip("abc", ages, shapes, strict=True)
    }
    system = {"load_sharing": {"of": list("abc"), "k": 2, **SHARING}}
    scenario = sim.load({"format": 1, "horizon": 3, "components": components, "system": system})
    solved = panel.true_reliability(3, ages, 0, shape=shapes, scale=12, need=2, **SHARING)
    assert_simulates_to(solved, scenario, "reliability")


def test_the_printed_compressor_schedule():
    outcome = papers.compressor.printed_outcome()
    assert (outcome.objective, outcome.cost, outcome.failures.sum()) == approx((0.713338, 712_524, 8.01232), rel=1e-6)
    assert compressor.share_of_time_up(outcome.failures, outcome.action_time, repair_time=0.02) == approx(0.986, 5e-4)


def test_compressor_ages_for_many_schedules():
    ages = compressor.starting_ages([[[0.5], [0], [1]], [[1], [1], [1]]], initial_age=3)
    assert ages[..., 0].tolist() == [[3, 2, 0], [3, 4, 5]]
    assert compressor.keep_age_from_causes([0.25, 0.75], [0, 0.4]) == approx(0.3)


def test_two_periods_filled_by_repairs_do_not_multiply_to_a_good_objective():
    assert compressor.objective([[100], [100]], np.zeros((2, 1)), repair_time=0.02) == 0


@pytest.mark.parametrize(("table", "expected"), list(zip(tables.printed("spares-tables"), BEST_SPARES, strict=True)))
def test_each_spares_formula_picks_its_design(table, expected):
    designs = [(k, 0) for k in range(4)] + [(3, shelf) for shelf in range(1, 6)]
    standby, shelf = np.array(designs).T
    prices = {name: float(table[name]) for name in ("price", "holding", "loss")}
    published, true = (
        spares.cost(standby, shelf, downtime, no_standby_cost=3, **prices)
        for formula in (spares.published_downtime, spares.true_downtime)
        for downtime in [formula(standby, shelf, float(table["rate"]), **papers.spares.TAKEOVER)]
    )
    printed = designs.index((int(table["printed_standby"]), int(table["printed_shelf"])))
    assert published.argmin() == printed
    assert designs[true.argmin()] == (int(expected["best_standby"]), int(expected["best_shelf"]))
    costs = [float(expected[name]) for name in ("formula_cost", "true_cost", "best_cost")]
    assert [published[printed], true[printed], true.min()] == approx(costs, abs=1e-3)


def test_true_spares_downtime_when_the_delays_outlast_the_period():
    downtime = spares.true_downtime(2, 14, 60, standby_time=0.01, shelf_time=0.1)
    assert_simulates_to(downtime, sim.load("spares", standby=2, shelf=14, rate=60), "unavailability")
