import itertools
import math
import re

import numpy as np
import pytest
from scipy import optimize

import sim
from analysis.exact.published import allocation as formulas
from analysis.papers import tables
from analysis.plan import plan
from analysis.plan.redundancy import selection
from analysis.plan.redundancy.charts import plan_charts
from analysis.plan.solution import Infeasible
from analysis.report.canvas import render


def solve(problem, **options):
    return plan("redundancy", problem, **{"simulate": False, **options})


def down_chance(failure, repair, time):
    return failure / (failure + repair) * -np.expm1(-(failure + repair) * time)


def generated(seed):
    rng = np.random.default_rng(seed)
    types = []
    for subsystem, kind in itertools.product(range(3), range(3)):
        rates = {"failure_rate": 10 ** rng.uniform(-6 if seed % 2 else -3, -2), "repair_rate": rng.choice([0, 0.1])}
        quality = rates if seed % 3 else {"reliability": rng.uniform(0.3, 0.999)}
        sizes = {"cost": int(rng.integers(1, 9)), "mass": rng.uniform(1, 5), "power": rng.uniform(0, 3)}
        types.append({"subsystem": subsystem, "type": kind, **quality, **sizes})
    limits = {"mass": rng.uniform(15, 25), "power": rng.uniform(10, 25)}
    rules = {"units": {"max": 3}, "growth": {"power": "squared"}, "mix": seed % 4 != 3}
    return {"types": types, "time": 50, "limits": limits, **rules}


def every_design(problem):
    """The unavailability and cost of each design within the limits."""
    total = np.zeros((1, 4))
    for _, group in itertools.groupby(problem["types"], lambda row: row["subsystem"]):
        rows, options = list(group), []
        down = [
            1 - row["reliability"] if "reliability" in row else down_chance(row["failure_rate"], row["repair_rate"], 50)
            for row in rows
        ]
        cost, mass, power = (np.array([row[key] for row in rows]) for key in ("cost", "mass", "power"))
        for n in map(np.array, itertools.product(range(4), repeat=3)):
            if 1 <= n.sum() <= 3 and (problem["mix"] or np.count_nonzero(n) == 1):
                options.append([math.log1p(-np.prod(down**n)), cost @ n, mass @ n, power @ n**2])
        total = (total[:, None] + options).reshape(-1, 4)
    total = total[(total[:, 2] <= problem["limits"]["mass"]) & (total[:, 3] <= problem["limits"]["power"])]
    return -np.expm1(total[:, 0]), total[:, 1]


@pytest.mark.parametrize("seed", range(24))
def test_both_objectives_match_brute_force(seed):
    problem = generated(seed)
    down, cost = every_design(problem)
    budget = float(np.median(cost))
    found = solve(problem | {"limits": problem["limits"] | {"cost": budget}})
    assert found.figures["unavailability"] == pytest.approx(down[cost <= budget].min(), rel=1e-8, abs=0)
    assert found.figures["unavailability_bound"] == pytest.approx(found.figures["unavailability"], rel=1e-8, abs=0)
    floor = 1 - max(np.quantile(down, 0.2) * 1.001, 1e-12)
    found = solve(problem, objective="cost", min_availability=floor)
    assert found.objective == found.bound == cost[down <= 1 - floor].min()


@pytest.mark.parametrize("seed", range(4))
def test_the_front_of_fixed_types_is_whole(seed):
    down, cost = every_design(generated(seed))
    expected = [c for c in np.unique(cost) if down[cost == c].min() < down[cost < c].min(initial=1)]
    front = solve(generated(seed), front=True).front
    assert [point.cost for point in front] == expected
    best = [down[cost == c].min() for c in expected]
    assert [point.figures["unavailability"] for point in front] == pytest.approx(best, rel=1e-8, abs=0)


def tunable(seed):
    rng = np.random.default_rng(seed)
    rates = {"failure_rate_min": 2e-4, "failure_rate_max": 8e-3}
    repairs = {"repair_rate_min": 0.01, "repair_rate_max": 0.3, "p": -0.6, "b": rng.uniform(5, 20), "q": 0.8}
    types = [
        {"subsystem": "A", "type": "x", **rates, "alpha": rng.uniform(1e-4, 1e-3), "beta": 1.3},
        {"subsystem": "A", "type": "y", **rates, "alpha": rng.uniform(1e-2, 1e-1), "beta": 0.7},
        {"subsystem": "B", "type": "z", **rates, **repairs, "a": rng.uniform(0.02, 0.2)},
    ]
    return {"types": types, "units": {"max": 3}, "time": 100}


def cheapest_by_general_solver(problem, target):
    x, y, z = problem["types"]
    bounds, costs = np.log([(2e-4, 8e-3)] * 3 + [(0.01, 0.3)]), []
    for n in itertools.product(range(4), range(4), range(1, 4)):

        def cost(logs, n=n):
            r = np.exp(logs)
            unrepaired = zip((x, y), r, n, strict=False)
            first = sum(t["alpha"] * rate ** -t["beta"] * (k + math.exp(k / 10)) for t, rate, k in unrepaired if k)
            return first + n[2] * (z["a"] * r[2] ** z["p"] + z["b"] * r[3] ** z["q"])

        def margin(logs, n=n):
            down = down_chance(np.exp(logs[:3]), np.array([0, 0, math.exp(logs[3])]), 100) ** n
            return math.log(target / (1 - (1 - down[0] * down[1]) * (1 - down[2])))

        best_rates = np.append(bounds[:3, 0], bounds[3, 1])
        if 1 <= n[0] + n[1] <= 3 and margin(best_rates) > 0:
            found = optimize.minimize(cost, best_rates, bounds=bounds, constraints={"type": "ineq", "fun": margin})
            costs += [found.fun] if margin(found.x) > -1e-6 else []
    return min(costs)


@pytest.mark.parametrize(("seed", "target"), [(0, 0.1), (1, 1e-2), (2, 1e-3), (3, 1e-4)])
def test_continuous_rates_match_a_general_solver_and_the_bounds_hold(seed, target):
    least = cheapest_by_general_solver(tunable(seed), target)
    found = solve(tunable(seed), objective="cost", min_availability=1 - target)
    assert found.figures["availability"] >= 1 - target
    assert found.bound <= least
    assert (found.bound, found.cost) == pytest.approx((least, least), rel=1e-3)
    found = solve(tunable(seed) | {"limits": {"cost": least}})
    assert found.cost <= least
    assert found.bound >= 1 - target
    assert (1 - found.bound, 1 - found.objective) == pytest.approx((target, target), rel=5e-3)


@pytest.mark.parametrize(("target", "known"), [(1e-3, 316.80), (1e-4, 333.71), (1e-5, 521.22), (3e-6, 674.54)])
def test_allocation_beats_the_known_costs_by_the_published_formulas(target, known):
    found = solve("allocation", objective="cost", front=False, parameters={"min_availability": 1 - target})
    offered = {(int(row["subsystem"]), int(row["type"])): row for row in tables.inputs("allocation-types")}
    rows = [offered[row["subsystem"], row["type"]] | {"repair_rate": 0} | row for row in found.design]
    t = {key: np.array([float(row[key] or 0) for row in rows]) for key in rows[0]}
    n, failure, repair = t["count"], t["failure_rate"], t["repair_rate"]
    cost = formulas.unrepaired_cost(n, failure, alpha=t["alpha"], beta=t["beta"], scale=10).sum()
    cost += formulas.repairable_cost(n, failure, repair, **{key: t[key] for key in "apbq"}).sum()
    assert found.cost == pytest.approx(cost, rel=1e-12)
    assert 0.999 * cost < found.bound <= cost <= known
    assert formulas.unavailability(n, down_chance(failure, repair, 100), t["subsystem"]) <= target * (1 + 1e-9)
    assert formulas.weight(n, t["weight"], scale=10).sum() <= 300
    assert formulas.volume(n, t["volume"]).sum() <= 380
    for rate in ("failure_rate", "repair_rate"):
        assert ((t[f"{rate}_min"] <= t[rate]) & (t[rate] <= t[f"{rate}_max"])).all()


def test_a_front_of_rates_has_points_at_round_numbers_and_can_be_drawn():
    found = solve(tunable(0), front=True, points=12)
    down = [point.figures["unavailability"] for point in found.front]
    assert len(down) <= 12 and down == sorted(down, reverse=True)
    for target in (0.1, 1e-2, 1e-3, 1e-4):
        assert any(0.9999 * target < each <= target for each in down)
    charts = plan_charts(found)
    assert list(charts) == ["front", "design"]
    assert all(b"cost" in render(chart, "svg") or name == "design" for name, chart in charts.items())


PAIR = {
    "types": [
        {"subsystem": "feed pump", "type": "a.1", "reliability": 0.8, "cost": 0.1, "mass": 2},
        {"subsystem": "feed-pump", "type": "a.1", "reliability": 0.7, "cost": 0.2, "mass": 3},
    ],
    "units": {"max": 2},
}


def test_a_limit_is_kept_to_rounding_and_not_to_the_solvers_tolerance():
    assert solve(PAIR | {"limits": {"cost": 0.3}}).objective == pytest.approx(0.8 * 0.7)
    assert solve(PAIR | {"limits": {"mass": 10 - 1e-10}}).objective == pytest.approx(0.8 * 0.91)


def test_a_subsystem_may_have_its_own_number_of_units():
    assert [row["count"] for row in solve(PAIR | {"subsystems": {"feed pump": {"max": 4}}}).design] == [4, 2]


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        ({"limits": {"mass": 4, "cost": 1}}, "raise the limit on mass from 4 to 5"),
        ({"limits": {"mass": 4, "cost": 0.2}}, "mass from 4 to 5, and raise the limit on cost from 0.2 to 0.3"),
        ({"limits": {"mass": 7}, "min_availability": 0.7}, "to 8, or lower min_availability from 0.7 to 0.672"),
        ({"min_availability": 1, "objective": "cost"}, "lower min_availability from 1 to 0.8736"),
    ],
)
def test_infeasible_limits_say_what_it_would_take(keys, advice):
    with pytest.raises(Infeasible, match=re.escape(advice) + "$"):
        solve(PAIR | keys)


@pytest.mark.parametrize(
    ("row", "keys", "message"),
    [
        ({"reliability": 1.2}, {}, "above 0 and at most 1"),
        ({"failure_rate": 0.1}, {}, "exactly one of"),
        ({"reliability": None, "failure_rate": 0.1}, {}, "need the time"),
        ({"reliability": None, "failure_rate_min": 2, "failure_rate_max": 1}, {}, "at most failure_rate_max"),
        ({"repair_rate": 1}, {}, "needs a failure rate"),
        ({"cost": None}, {}, "expected a cost"),
        ({"mass": "heavy"}, {"limits": {"mass": 9}}, "since mass has a limit"),
        ({"subsystem": "feed-pump"}, {}, "already has a type"),
        ({}, {"limits": {"mas": 9}}, "mass"),
        ({}, {"units": {"min": 3, "max": 2}}, "from min, 3"),
    ],
)
def test_mistakes_are_refused(row, keys, message):
    with pytest.raises(sim.ScenarioError, match=message):
        solve(PAIR | {"types": [PAIR["types"][0] | row, PAIR["types"][1]]} | keys)


@pytest.mark.parametrize(
    "problem",
    [
        PAIR | {"types": [*PAIR["types"], {"subsystem": 3, "type": 1, "reliability": 1, "cost": 0}]},
        tunable(0) | {"objective": "cost", "min_availability": 0.8},
    ],
)
def test_the_scenario_simulates_to_the_formula(problem):
    found = solve(problem, simulate=True, replications=2000, seed=1, engine="compiled", workers=1)
    metrics = found.simulation.to_dict()["metrics"]
    ((metric, expected),) = found.solution.formula.items()
    assert metrics[metric]["mean"] == pytest.approx(expected, abs=4 * math.sqrt(expected * (1 - expected) / 2000))
    assert metrics["cost"]["mean"] == pytest.approx(found.cost)


def test_a_time_limit_gives_a_design_and_a_bound():
    found = solve(tunable(1) | {"limits": {"cost": 20}}, front=True, max_seconds=1e-6)
    assert found.solution.stopped_by == "time"
    assert found.cost <= 20
    assert found.objective <= solve(tunable(1) | {"limits": {"cost": 20}}).objective * (1 + 1e-9) <= found.bound


def test_an_interrupt_keeps_the_front_so_far(monkeypatch):
    calls, milp = itertools.count(), optimize.milp

    def interrupted(*args, **options):
        if next(calls) == 40:
            raise KeyboardInterrupt
        return milp(*args, **options)

    monkeypatch.setattr(selection.optimize, "milp", interrupted)
    found = solve(tunable(1), front=True)
    assert found.solution.stopped_by == "interrupt"
    assert 2 < len(found.front) < 15
