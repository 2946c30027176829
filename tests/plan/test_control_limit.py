import itertools
import math
from collections import defaultdict

import numpy as np
import pytest
from scipy import integrate

import sim
from analysis.plan import Infeasible, plan
from analysis.plan.control_limit import recursion
from analysis.plan.text import headline
from analysis.report.canvas import charts_of, render


def solve(problem, **options):
    return plan("control-limit", problem, simulate=False, **options)


def generated(seed):
    """A pair that shares a load, in series with a single unit."""
    rng = np.random.default_rng(seed)

    def unit(**condition):
        matrices = rng.dirichlet([2, 2], (2, 2)).tolist()
        chain = {"every": 10, "weight": rng.uniform(0.2, 1), "transitions": matrices if condition else matrices[0]}
        life = {"shape": rng.uniform(1.5, 3), "scale": rng.uniform(40, 60)}
        return life | {
            "replacement_cost": rng.uniform(1, 3),
            "repair_cost": rng.uniform(3, 9),
            "condition": chain | condition,
        }

    pair = {
        "units": {"a": unit(depends_on="b", initial=1), "b": unit()},
        "load": 2.5,
        "exponent": 1.2,
        "need": 1 + seed % 2,
    }
    return {
        "horizon": (30, 34)[seed % 2],
        "interval": 10,
        "stop_cost": 2,
        "subsystems": {"pair": pair, "one": {"units": {"c": unit()}}},
    }


def brute_force(problem, limit):
    """Cost, least average and worst reliability, from the joint states of the whole system, one by one."""
    pair = problem["subsystems"]["pair"]
    units = [*pair["units"].values(), problem["subsystems"]["one"]["units"]["c"]]
    sharing = [1.25**1.2, 1.25**1.2, 1]

    def wear(i, state, t):
        return ((state[i][0] + t) / units[i]["scale"]) ** units[i]["shape"] * factor(i, state)

    def factor(i, state):
        return sharing[i] * math.exp(units[i]["condition"]["weight"] * state[i][1])

    def gained(i, state, start, end):
        return wear(i, state, end) - wear(i, state, start)

    def hazard(i, state, t=0):
        return units[i]["shape"] * wear(i, state, t) / (state[i][0] + t)

    def survival(state, length):
        def both(t):
            return np.exp(-gained(0, state, 0, t) - gained(1, state, 0, t))

        def one_fails(t):
            return both(t) * sum(
                hazard(i, state, t) * np.exp(-(2**1.2) * gained(1 - i, state, t, length)) for i in (0, 1)
            )

        rescued = integrate.fixed_quad(one_fails, 0, length, n=60)[0] if pair["need"] == 1 else 0
        return (both(length) + rescued) * math.exp(-gained(2, state, 0, length))

    states, cost, average, worst = {((0, 1), (0, 0), (0, 0)): 1.0}, 0.0, 1.0, 1.0
    for start in range(0, problem["horizon"], 10):
        length, following = min(10, problem["horizon"] - start), defaultdict(float)
        chances = [survival(state, length) for state in states]
        average, worst = min(average, np.dot(chances, list(states.values()))), min(worst, *chances)
        for state, chance in states.items():
            cost += chance * sum(units[i]["repair_cost"] * gained(i, state, 0, length) for i in range(3))
            matrices = [unit["condition"]["transitions"] for unit in units]
            matrices[0] = matrices[0][state[1][1]]
            for new in itertools.product((0, 1), repeat=3) if length == 10 else ():
                p = chance * math.prod(matrices[i][state[i][1]][new[i]] for i in range(3))
                seen = [(state[i][0] + 10, new[i]) for i in range(3)]
                due = [hazard(i, seen) >= limit for i in range(3)]
                stop = due[2] or 2 - due[0] - due[1] < pair["need"]
                cost += p * (2 * stop + sum(units[i]["replacement_cost"] for i in range(3) if due[i]))
                following[tuple((0, 0) if due[i] else seen[i] for i in range(3))] += p
        states = following
    return cost, average, worst


@pytest.fixture(scope="module")
def panel():
    return solve("panel", limit=0.0036, front=True)


def test_the_known_cost_of_the_panel(panel):
    assert panel.cost == pytest.approx(156.302926, abs=5e-7)
    assert panel.figures["best_limit"] == 0.0036
    assert panel.gap == 0


def test_a_stated_limit_is_not_called_the_best_found(panel):
    assert headline(panel).startswith("At the stated limit of 0.0036,")
    assert headline(panel).endswith("no allowed limit does better.")
    best = solve(generated(0))
    text = headline(solve(generated(0), limit=1e-4))
    assert text.startswith("At the stated limit of 0.0001,")
    assert f"the best limit, {best.design['limit']:g}, costs {str(best.cost)[:4]}" in text
    assert "can cost less than" in headline(solve(generated(0), limit=1e-4, max_seconds=1e-9))


def test_never_replacing_and_always_replacing(panel):
    first, *_, last = panel.design["steps"]
    assert first["cost"] == pytest.approx(20 * (40 + 2 * 2 * 2**1.5 * 0.1**1.5))
    assert first["reliability"] == pytest.approx(0.9804, abs=5e-5)
    assert last["up_to"] == math.inf
    assert not last["meets_floor"]


def test_the_front_trades_cost_for_reliability(panel):
    assert panel.front[0].cost == panel.cost
    assert (np.diff([(point.cost, point.figures["reliability"]) for point in panel.front], axis=0) > 0).all()


@pytest.mark.parametrize("seed", range(4))
def test_it_matches_brute_force_at_every_limit(seed):
    problem = generated(seed)
    steps = solve(problem).design["steps"]
    limits = [*np.geomspace(1e-4, 1, 15), *(s["above"] * (1 + side) for s in steps[1:] for side in (-1e-9, 1e-9))]
    truth = np.array([brute_force(problem, limit) for limit in limits])
    for limit, expected in zip(limits, truth, strict=True):
        (step,) = (step for step in steps if step["above"] < limit <= step["up_to"])
        assert [step["cost"], step["reliability"], step["worst_state_reliability"]] == pytest.approx(expected, rel=1e-6)
    for column, states in ((1, "average"), (2, "worst_state")):
        floor = (truth[:, column].max() + truth[truth[:, 0].argmin(), column]) / 2 - 1e-5
        found = solve(problem, reliability_floor=floor, floor_applies_to=states)
        assert found.cost == found.bound == pytest.approx(truth[truth[:, column] >= floor, 0].min())
        assert brute_force(problem, found.design["limit"])[0] == pytest.approx(found.cost)


def test_reliabilities_found_as_needed_are_the_same(monkeypatch):
    at_once = solve(generated(0))
    monkeypatch.setattr(recursion, "_FEW_STATES", 20)
    assert solve(generated(0)).figures == pytest.approx(at_once.figures)


@pytest.mark.parametrize("seed", [0, 1])
def test_the_scenario_simulates_to_the_recursion(seed):
    found = plan("control-limit", generated(seed), limit=0.03, seed=1, replications=600, engine="compiled", workers=1)
    for name, expected in found.solution.formula.items():
        estimate = found.simulation.metrics[name]
        assert abs(estimate.mean - expected) <= 4 * estimate.std_error + 1e-9, name


def test_an_infeasible_floor_says_what_can_be_reached():
    reached = f"{brute_force(generated(0), 1e-9)[1]:.9f}"[:6]
    with pytest.raises(Infeasible, match=f"reliability_floor of 0.9999: lower it to {reached}"):
        solve(generated(0), reliability_floor=0.9999)


def test_a_stated_limit_that_misses_the_floor_still_gets_its_cost():
    cost, reliability, _ = brute_force(generated(0), 9)
    with pytest.raises(Infeasible, match=f"limit 9 costs {str(cost)[:5]}"):
        solve(generated(0), limit=9, reliability_floor=reliability + 0.001)


def test_a_time_limit_leaves_a_limit_and_a_valid_bound():
    found = solve(generated(0), max_seconds=1e-9)
    assert found.solution.stopped_by == "time"
    assert 0 < found.bound < solve(generated(0)).cost <= found.cost


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"depends_on": "c"}, "unit in this subsystem"),
        ({"every": 5}, "expected the interval"),
        ({"weight": 50}, "10,000 times"),
    ],
)
def test_mistakes_are_named(change, message):
    problem = generated(0)
    problem["subsystems"]["pair"]["units"]["a"]["condition"] |= change
    with pytest.raises(sim.RamsimError, match=message):
        solve(problem)


def test_charts(panel):
    for chart in charts_of(panel).values():
        assert b"Stated limit, 0.0036" in render(chart, "svg")
