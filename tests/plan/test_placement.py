import itertools
import re

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import sim
from analysis.plan import Infeasible, plan
from analysis.plan.placement import search
from analysis.report.canvas import charts_of, render

LAYOUTS = [
    ({"series": [0, {"parallel": [1, 2, 3]}]}, lambda r: r[0] * (1 - (1 - r[1]) * (1 - r[2]) * (1 - r[3]))),
    ({"parallel": [{"series": [0, 2]}, {"series": [1, 3]}]}, lambda r: 1 - (1 - r[0] * r[2]) * (1 - r[1] * r[3])),
    (
        {"series": [{"parallel": [3, {"series": [1, 0]}]}, 2]},
        lambda r: (1 - (1 - r[3]) * (1 - r[1] * r[0])) * r[2],
    ),
]
RANGES = {"install_cost": (0, 1), "pm_cost": (0.1, 1), "repair_cost": (1, 9), "a": (0.1, 0.4), "b": (1.5, 3)}


def solve(problem, **options):
    return plan("placement", problem, simulate=False, **options)


def rows_of(seed, parts, slots):
    rng = np.random.default_rng(seed)
    return [
        {"part": part, "slot": slot, "c": 0.02, "d": 0.6} | {key: rng.uniform(*ends) for key, ends in RANGES.items()}
        for part in range(parts)
        for slot in range(slots)
    ]


def generated(seed):
    rows = [row for i, row in enumerate(rows_of(seed, 5, 4)) if i % 7 != seed % 7]
    return {
        "options": rows,
        "layout": LAYOUTS[seed % 3][0],
        "life_span": 4,
        "period": {"min": 0.3, "max": 3},
        "formula": ("exact", "paper")[seed % 2],
        "limits": {"cost": 16, "reliability": 0.7} if seed % 4 < 2 else {},
        "weight": (0.5, 0.9, 0.99, 0.2, 1)[seed % 5],
    }


def bottom(row):
    a, b, c, d = (row[key] for key in "abcd")
    return (d * (1 - d) * c**d / (b * (b - 1) * a**b)) ** (1 / (b - d))


def judged(row, t, formula):
    def hazard(x):
        return (row["a"] * x) ** row["b"] + (row["c"] * x) ** row["d"]

    span = np.where(t < bottom(row), bottom(row), 4 - bottom(row)) if formula == "paper" else 4
    count = np.floor(span / t)
    failures = hazard(t) * span / t if formula == "paper" else count * hazard(t) + hazard(abs(span - count * t))
    return row["install_cost"] + row["pm_cost"] * count + row["repair_cost"] * failures, np.exp(-hazard(t))


def brute_force(seed, own_periods):
    """The cost and unreliability of every order, on a fine grid, beside every jump and at the planner's periods."""
    problem = generated(seed)
    spans = [4, *(span for row in problem["options"] for span in (bottom(row), 4 - bottom(row)))]
    jumps = np.outer(spans, 1 / np.arange(1, 15)).ravel()
    t = np.concatenate([np.linspace(0.3, 3, 2001), jumps * (1 + 1e-8), jumps * (1 - 1e-8), own_periods])
    t = t[(t >= 0.3) & (t <= 3)]
    cells = {(row["part"], row["slot"]): judged(row, t, problem["formula"]) for row in problem["options"]}
    found = []
    for order in itertools.permutations(range(5), 4):
        if all((part, slot) in cells for slot, part in enumerate(order)):
            costs, chances = zip(*(cells[part, slot] for slot, part in enumerate(order)), strict=True)
            found.append((sum(costs), 1 - LAYOUTS[seed % 3][1](chances)))
    cost, risk = np.hstack(found)
    allowed = (cost <= problem["limits"].get("cost", np.inf)) & (1 - risk >= problem["limits"].get("reliability", 0))
    return cost[allowed], risk[allowed]


def least_sum(found, weight, cost, risk):
    least_cost, least_risk = found.figures["least_cost"], 1 - found.figures["best_reliability"]
    return (weight * cost / least_cost + (1 - weight) * risk / least_risk).min()


@pytest.mark.parametrize(
    ("w", "period", "reliability", "cost"),
    [
        (0, 0.052745, 0.97676, 9.6543),
        (0.1, 0.12893, 0.96336, 3.8002),
        (0.2, 0.23208, 0.9503, 1.9802),
        (0.3, 0.2901, 0.94408, 1.5219),
        (0.4, 0.3868, 0.93472, 1.0614),
        *((w, 0.5802, 0.91815, 0.5977) for w in (0.5, 0.6, 0.7, 0.8, 0.9)),
        (1, 0.81347, 0.9, 0.5822),
    ],
)
def test_the_papers_problem_at_every_weight(w, period, reliability, cost):
    found = solve("placement", parameters={"w": w})
    assert [row["part"] for row in found.design["placement"]] == ["2", "1", "3"]
    assert found.design["period"] == pytest.approx(period, abs=5e-6)
    assert found.figures["reliability"] == pytest.approx(reliability, abs=5e-6)
    assert found.cost == pytest.approx(cost, abs=5e-5)
    assert found.gap < 1.01e-4


@pytest.mark.parametrize("seed", [0, 1, 2, 3, *range(5, 12)])
def test_it_matches_brute_force(seed):
    found = solve(generated(seed))
    cost, risk = brute_force(seed, [found.design["period"]])
    best = least_sum(found, generated(seed)["weight"], cost, risk)
    assert found.bound <= best
    assert found.objective == pytest.approx(best, rel=1e-4)
    assert found.figures["least_cost"] <= cost.min() * 1.0001
    assert 1 - found.figures["best_reliability"] <= risk.min() * 1.0001
    assert found.gap < 1.01e-4


def test_what_it_calls_infeasible_is_so():
    assert not brute_force(4, [])[0].size
    with pytest.raises(Infeasible, match=r"no design meets the limits: raise limits\.cost from 16"):
        solve(generated(4))


@pytest.mark.parametrize("seed", range(3))
def test_eight_parts_in_nested_blocks_match_every_order(seed):
    rows = rows_of(seed, 8, 8)
    layout = {"series": [{"parallel": [0, 1, 2]}, {"parallel": [{"series": [3, 4]}, 5]}, {"parallel": [6, 7]}]}
    found = solve(
        {"options": rows, "layout": layout, "life_span": 4, "period": {"min": 1.1, "max": 1.1}, "weight": 0.8}
    )
    cells = np.reshape([judged(row, 1.1, "exact") for row in rows], (8, 8, 2))
    costs, r = cells[np.array(list(itertools.permutations(range(8)))), range(8)].T
    q = 1 - r
    risk = 1 - (1 - q[0] * q[1] * q[2]) * (1 - (1 - r[3] * r[4]) * q[5]) * (1 - q[6] * q[7])
    cost = costs.sum(axis=0)
    assert found.objective == pytest.approx((0.8 * cost / cost.min() + 0.2 * risk / risk.min()).min(), rel=1e-4)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_the_front_comes_within_its_tolerance_of_every_design(seed):
    front = solve(generated(seed), front=True).front
    cost, risk = brute_force(seed, [point.design["period"] for point in front])
    covered = np.zeros(len(cost), dtype=bool)
    for point in front:
        own_risk = 1 - point.figures["reliability"]
        covered |= (point.cost * 0.99 <= cost) & (own_risk <= risk * 1.01)
        assert np.hypot(cost - point.cost, risk - own_risk).min() < 1e-9
    assert covered.all()
    assert [point.cost for point in front] == sorted(point.cost for point in front)


def test_the_bound_holds_when_partial_placements_are_dropped(monkeypatch):
    monkeypatch.setattr(search, "_width", lambda *_: 1)
    monkeypatch.setattr(search, "_MAX_RANGES", 40)
    for seed in (2, 3, 6):
        found = solve(generated(seed))
        assert found.bound <= least_sum(found, generated(seed)["weight"], *brute_force(seed, []))


def test_twelve_parts_at_least_cost_are_an_assignment_problem():
    rows = [row | {"subsystem": row["slot"] // 3} for row in rows_of(1, 12, 12)]
    found = solve({"options": rows, "life_span": 4, "period": {"min": 0.9, "max": 0.9}, "weight": 1})
    costs = np.reshape([judged(row, 0.9, "exact")[0] for row in rows], (12, 12))
    assert found.cost == pytest.approx(costs[linear_sum_assignment(costs)].sum())
    assert found.gap < 1.01e-4


@pytest.mark.parametrize("seed", [0, 1])
def test_the_scenario_costs_what_the_formula_says(seed):
    found = plan("placement", generated(seed), seed=1, replications=400, engine="compiled", workers=1)
    estimate = found.simulation.metrics["cost"]
    assert abs(estimate.mean - found.solution.formula["cost"]) < 4 * estimate.std_error


@pytest.mark.parametrize(("budget", "floor"), [(1, 0.95), (0.01, 0.9), (10, 0.9999), (0.01, 0.9999)])
def test_the_remedies_for_infeasible_limits_work(budget, floor):
    given = {"budget": budget, "floor": floor}
    with pytest.raises(Infeasible) as error:
        solve("placement", parameters=given)
    found = re.findall(r"limits\.(\w+) from \S+ to ([\d.]+)", str(error.value))
    assert found
    for limit, value in found:
        name, other = ("budget", {"floor": 0}) if limit == "cost" else ("floor", {"budget": 1e9})
        assert (
            solve(
                "placement", parameters=given | {name: value} | (other if " and lower" in str(error.value) else {})
            ).cost
            > 0
        )


def test_a_time_limit_leaves_a_design_and_a_valid_bound():
    found = solve(generated(2), max_seconds=1e-9)
    assert found.solution.stopped_by == "time"
    assert found.bound <= least_sum(found, generated(2)["weight"], *brute_force(2, []))


def test_an_interruption_leaves_the_best_so_far(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(search, "_examine", interrupt)
    assert solve("placement").solution.stopped_by == "interrupt"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"layout": {"series": [0, 1, 2]}}, "slot '3' once, got it 0 times"),
        ({"layout": {"series": [0, 1, 2, "x"]}}, "slot 'x'"),
        ({"layout": {"ring": [0]}}, "expected a slot"),
        ({"options": rows_of(0, 3, 4)}, "only 3 of the 4 slots"),
        ({"options": rows_of(0, 4, 4) * 2}, "a second row"),
        ({"formula": "paper", "life_span": 0.01}, "bottom of the bathtub"),
        ({"period": {"min": 2, "max": 1}}, "at most the max"),
    ],
)
def test_mistakes_are_named(change, message):
    with pytest.raises(sim.RamsimError, match=message):
        solve(generated(0) | change)


def test_charts():
    charts = charts_of(solve("placement", front=True))
    assert list(charts) == ["front", "cost", "reliability"]
    assert b"Chosen period, 0.580199" in render(charts["cost"], "svg")
    assert b"stated weight" in render(charts["front"], "svg")
