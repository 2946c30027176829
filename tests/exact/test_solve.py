"""Exact answers against known ones, and the command."""

import csv
import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import sim
from analysis.exact import NoExactMethod, solve
from analysis.exact.diagram import system_diagram
from analysis.exact.study import solve_for

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = {}
for row in csv.DictReader((CASES / "expected.csv").read_text().splitlines()):
    EXPECTED.setdefault(row["case"], {})[row["metric"]] = float(row["value"])
REFUSED = {"standby_fixed_repair", "rare_standby", "no_ageing_when_down", "control_limit", "opportunistic"}


def scenario(**keys):
    return sim.load({"format": 1, **keys})


@pytest.mark.parametrize("case", sorted(set(EXPECTED) - REFUSED))
def test_known_answers(case):
    result = solve(sim.load(CASES / f"{case}.yaml"))
    for name, expected in EXPECTED[case].items():
        assert result.metrics[name].mean == pytest.approx(expected, rel=1e-5, abs=0), name
        assert result.metrics[name].error_bound <= 1e-4 * expected + 1e-12


@pytest.mark.parametrize("case", sorted(REFUSED))
def test_a_refusal_gives_each_methods_reason(case):
    with pytest.raises(NoExactMethod, match=r"(?s)independent parts: .+Markov chain: "):
        solve(sim.load(CASES / f"{case}.yaml"))


def test_every_simulated_metric_is_given_or_explained():
    loaded = sim.load(CASES / "capacity.yaml")
    result = solve(loaded)
    assert set(sim.simulate(loaded, replications=4, seed=1, engine="simpy").metrics) <= {
        *result.metrics,
        *result.left_out,
    }


def test_only_the_metrics_asked_for_are_given():
    result = solve_for(sim.load(CASES / "single_unit.yaml"), ["mtbf"])
    assert list(result.metrics) == ["mtbf"]
    assert result.metrics["mtbf"].mean == pytest.approx(100)


def test_a_large_vote_keeps_the_digits_of_a_tiny_chance():
    life = {"weibull": {"shape": 2, "scale": 10}}
    vote = {"k_of_n": {"k": 180, "of": ["cell"]}}
    result = solve_for(
        scenario(horizon=1, components={"cell": {"count": 200, "life": life}}, system=vote), ["failures"]
    )
    expected, value = stats.binom.sf(20, 200, -math.expm1(-0.01)), result.metrics["failures"]
    assert expected < 1e-12
    assert abs(value.mean - expected) <= value.error_bound <= 1e-4 * expected


@pytest.mark.parametrize("horizon", [0.37, 3.3, 41.7])
def test_the_bound_holds_for_a_renewal_function_with_a_closed_form(horizon):
    unit = {"life": {"gamma": {"shape": 2, "scale": 1}}, "repair": {"time": 0}}
    value = solve(scenario(horizon=horizon, components={"a": unit}, system="a")).metrics["failures"]
    assert abs(value.mean - (horizon / 2 + math.expm1(-2 * horizon) / 4)) <= value.error_bound


def test_the_diagram_of_a_bridge_agrees_with_a_count_of_all_states():
    diagram = system_diagram(sim.load(CASES / "bridge.yaml").plant)
    chances = np.array([0.9, 0.8, 0.7, 0.6, 0.5])

    def works(up):
        return sum(
            np.where([a, b, c, d, e], up, 1 - up).prod()
            for a, b, c, d, e in itertools.product([0, 1], repeat=5)
            if (a and c) or (b and d) or (e and (a or b) and (c or d))
        )

    up = chances[diagram.leaves, None]
    assert diagram.chances(up, 1 - up)[0] == pytest.approx(works(chances))
    for unit, importance in zip(diagram.leaves, diagram.birnbaum(up, 1 - up), strict=True):
        this = np.arange(5) == unit
        assert importance == pytest.approx(works(np.where(this, 1, chances)) - works(np.where(this, 0, chances)))


def test_a_structure_past_the_limit_is_refused():
    plant = scenario(
        horizon=1,
        components={"a": {"count": 2000, "life": {"exponential": {"mean": 5}}}},
        system={"k_of_n": {"k": 1000, "of": ["a"]}},
    ).plant
    with pytest.raises(NoExactMethod, match="too large for a decision diagram"):
        system_diagram(plant)


def test_the_command_prints_saves_and_refuses(ramsim):
    printed = ramsim("exact", CASES / "single_unit.yaml", "--json", "--out", "answer").json()
    assert printed["metrics"]["reliability"]["mean"] == pytest.approx(math.exp(-2))
    assert ramsim("exact", "answer/exact.json", "--json").json() == printed
    text = ramsim("exact", CASES / "series_of_pairs.yaml").out
    assert "decision diagram" in text
    assert "Left out" in text
    refused = ramsim("exact", CASES / "opportunistic.yaml")
    assert (refused.status, refused.out) == (2, "")
    assert "set off by the system's failures" in refused.err
