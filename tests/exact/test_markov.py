"""The Markov chain against known answers and closed forms, and what it refuses."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import binom

import sim
from analysis.exact.answer import NoExactMethod
from analysis.exact.markov import limits, solve_chain, transient
from analysis.exact.markov.chain import generate_chain

CASES = Path(__file__).parents[1] / "cases"
KNOWN = list(csv.DictReader((CASES / "expected.csv").read_text().splitlines()))
MARKOV_CASES = {
    *("single_unit", "k_of_n_with_crew", "shared_unit", "warm_standby", "crew_priority", "store"),
    *("store_never_refilled", "rare_redundant", "capacity"),
}


def exponential(mean):
    return {"exponential": {"mean": mean}}


def unit(life, repair, **more):
    return {"life": exponential(life), "repair": {"time": repair and exponential(repair)}, **more}


def plant(horizon=100, system="a", components=None, **more):
    components = components or {"a": unit(10, 1)}
    return sim.load({"format": 1, "horizon": horizon, "components": components, "system": system, **more}).plant


def assert_holds(value, truth, precision=1e-8):
    assert abs(value.mean - truth) <= value.error_bound + 1e-15 * truth
    assert value.error_bound <= precision * truth


@pytest.mark.parametrize("case", sorted({row["case"] for row in KNOWN}))
def test_case_is_answered_rightly_or_refused(case):
    try:
        metrics = solve_chain(sim.load(CASES / f"{case}.yaml").plant)
    except NoExactMethod:
        assert case not in MARKOV_CASES
        return
    assert case in MARKOV_CASES
    for row in KNOWN:
        if row["case"] == case:
            assert metrics[row["metric"]].mean == pytest.approx(float(row["value"]), rel=1e-7, abs=0), row["metric"]


@pytest.mark.parametrize(
    ("life", "repair", "horizon", "precision"),
    [(10, 1, 5, 1e-11), (1e12, 1, 1000, 1e-9), (1e6, 0.01, 1e6, 1e-5), (1, 1e4, 30, 1e-10)],
)
def test_one_unit_lies_within_its_bound(life, repair, horizon, precision):
    metrics = solve_chain(plant(horizon, components={"a": unit(life, repair)}))
    rate = 1 / life + 1 / repair
    downtime = (horizon + math.expm1(-rate * horizon) / rate) / (life * rate)
    assert_holds(metrics["downtime"], downtime, precision)
    assert_holds(metrics["reliability"], math.exp(-horizon / life), precision)
    assert_holds(metrics["mtbf"], life, 3 * precision)


@pytest.mark.parametrize("dense_states", [0, 2000], ids=["settling", "squaring"])
def test_long_horizon_keeps_the_digits_of_a_rare_outage(dense_states, monkeypatch):
    monkeypatch.setattr(transient, "_MOST_DENSE_STATES", dense_states)
    lives = [1000, 2000, 3000, 4000, 5000]
    components = {f"u{life}": unit(life, 2) for life in lives}
    metrics = solve_chain(plant(1e6, {"parallel": list(components)}, components, warm_up=1000))
    all_down = math.prod(2 / (life + 2) for life in lives)
    assert_holds(metrics["unavailability"], all_down, 1e-6)
    assert_holds(metrics["mean_outage"], 2 / 5, 1e-6)


def test_settling_and_squaring_agree_on_reliability(monkeypatch):
    pair = plant(1e6, {"parallel": ["a"]}, {"a": unit(1000, 1, count=2)})
    squared = solve_chain(pair)["reliability"]
    monkeypatch.setattr(transient, "_MOST_DENSE_STATES", 0)
    slow, fast = sorted(-np.roots([1, 1.003, 2e-6]))
    for value in (squared, solve_chain(pair)["reliability"]):
        assert_holds(value, fast * math.exp(-slow * 1e6) / (fast - slow), 1e-6)


def test_identical_units_are_counted():
    fleet = plant(500, {"k_of_n": {"k": 170, "of": ["a"]}}, {"a": unit(9, 1, count=200)})
    assert len(generate_chain(fleet).up) == 201
    assert_holds(solve_chain(fleet)["end_availability"], binom.sf(169, 200, 0.9), 1e-7)


def test_outage_of_no_length_is_a_failure():
    metrics = solve_chain(plant(20, components={"a": unit(10, 0)}))
    assert_holds(metrics["failures"], 2)
    assert_holds(metrics["reliability"], math.exp(-2))
    assert_holds(metrics["mtbf"], 10)
    assert metrics["downtime"].mean == 0


def test_gamma_life_of_shape_one_is_exponential():
    metrics = solve_chain(plant(20, components={"a": {"life": {"gamma": {"shape": 1, "scale": 10}}}}))
    assert_holds(metrics["reliability"], math.exp(-2))
    assert_holds(metrics["mtbf"], 10)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"components": {"a": {"life": {"weibull": {"shape": 2, "scale": 1}}}}}, "components.a.life: .* weibull"),
        ({"components": {"a": {"life": exponential(1), "repair": {"time": 1}}}}, "components.a.repair.time: .* fixed"),
        ({"maintenance": [{"units": ["a"], "every": 5, "do": {}}]}, "maintenance"),
        ({"common_causes": [{"units": ["a"], "interval": 5}]}, "common_causes.*interval"),
        ({"horizon": 1e13}, "horizon: .* too stiff"),
        (
            {"components": {"a": unit(9, 0, count=2, start={"success": 0.5})}, "system": {"standby": {"of": ["a"]}}},
            "components.a.start.success",
        ),
    ],
)
def test_refusal_names_the_place(changes, reason):
    with pytest.raises(NoExactMethod, match=reason):
        solve_chain(plant(**changes))


def test_chain_that_is_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MOST_STATES", 1000)
    components = {f"u{i}": unit(10 + i, 1) for i in range(40)}
    with pytest.raises(NoExactMethod, match="too large, with more than 1,000 states"):
        solve_chain(plant(10, {"parallel": list(components)}, components))


@pytest.mark.parametrize(("first", "priority", "outage"), [("a", 0, 4), ("b", 0, 1), ("a", 1, 1)])
def test_repairs_that_join_at_one_instant_go_by_priority_then_file_order(first, priority, outage):
    components = {
        "a": {"life": exponential(1e15), "repair": {"time": exponential(3), "crew": "shop"}},
        "b": {"life": exponential(1e15), "repair": {"time": exponential(1), "crew": "shop", "priority": priority}},
    }
    shocked = plant(
        1e6,
        {"series": ["b", {"parallel": ["a", "b"]}]},
        {first: components[first]} | components,
        crews={"shop": {"size": 1}},
        common_causes=[{"units": ["b", "a"], "interval": exponential(1e6)}],
    )
    assert solve_chain(shocked)["mean_outage"].mean == pytest.approx(outage, rel=1e-4)


def test_queue_is_served_in_the_order_of_joining():
    """Whoever comes first in the file, each of three like units is then down for the same share of the time."""
    components = {name: {"life": exponential(2), "repair": {"time": exponential(1), "crew": "shop"}} for name in "abc"}
    weights = [1, 3 / 2, 6 / 4, 6 / 8]  # of 0 to 3 units down, in the machine-repair queue
    share = sum(down * weight for down, weight in enumerate(weights)) / sum(weights) / 3
    for name in components:
        system = {"series": [name, {"parallel": list(components)}]}
        metrics = solve_chain(plant(300, system, components, warm_up=200, crews={"shop": {"size": 1}}))
        assert_holds(metrics["unavailability"], share)
