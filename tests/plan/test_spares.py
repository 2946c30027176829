import csv
import itertools
import re
from pathlib import Path

import numpy as np
import pytest

from analysis.exact.published import spares
from analysis.papers import tables
from analysis.plan import Infeasible, plan
from analysis.plan.spares import search

with (Path(__file__).parent.parent / "papers" / "expected-spares.csv").open(encoding="utf-8") as file:
    EXPECTED = {row["table"]: row for row in csv.DictReader(file)}
LARGE = {"horizon": 1, "rate": 500, "standby_time": 1e-5, "shelf_time": 2e-5, "price": 3, "shelf_price": 1}
LARGE |= {"loss": 1e5, "max_standby": 10**9, "no_standby_cost": 50}


def shipped(formula="exact", **parameters):
    return plan("spares", "spares", parameters=parameters, formula=formula, simulate=False)


@pytest.mark.parametrize("table", tables.printed("spares-tables"), ids=lambda table: table["table"])
def test_both_designs_of_each_table(table):
    values = {name: table[name] for name in ("price", "loss", "rate", "holding")}
    expected, paper, true = EXPECTED[table["table"]], shipped("paper", **values), shipped(**values)
    assert paper.design == {name: int(table[f"printed_{name}"]) for name in ("standby", "shelf")}
    assert true.design == {name: int(expected[f"best_{name}"]) for name in ("standby", "shelf")}
    costs = [float(expected[name]) for name in ("formula_cost", "true_cost", "best_cost")]
    assert [paper.cost, paper.figures["true_cost"], true.cost] == pytest.approx(costs, abs=6e-4)
    assert paper.gap == true.gap == 0


def generated(seed):
    random = np.random.default_rng(seed)
    ranges = {"horizon": 3, "rate": 4, "standby_time": 0.05, "shelf_time": 0.2, "price": 20, "shelf_price": 20}
    ranges |= {"holding": 5, "loss": 2000, "no_standby_cost": 30, "budget": 150, "min_availability": 0.9}
    problem = {key: random.uniform(0.02, 1) * most for key, most in ranges.items()}
    counts = {"max_standby": random.integers(6), "max_shelf": random.integers(8)}
    return problem | counts | {"standby_first": seed % 3 == 0, "formula": ("exact", "paper")[seed % 2]}


def brute_force(p):
    formula = spares.true_downtime if p["formula"] == "exact" else spares.published_downtime
    delays = {key: p[key] / p["horizon"] for key in ("standby_time", "shelf_time")}
    for standby, shelf in itertools.product(range(p["max_standby"] + 1), range(p["max_shelf"] + 1)):
        down = float(formula(standby, shelf, p["rate"] * p["horizon"], **delays))
        bought = p["price"] * standby + p["shelf_price"] * shelf
        in_order = not (p["standby_first"] and shelf and standby < p["max_standby"])
        if in_order and bought <= p["budget"] and 1 - down >= p["min_availability"]:
            yield bought + p["holding"] * shelf + p["loss"] * down + p["no_standby_cost"] * (standby == 0)


@pytest.mark.parametrize("seed", range(100))
def test_matches_brute_force(seed):
    problem = generated(seed)
    if costs := list(brute_force(problem)):
        found = plan("spares", problem, simulate=False)
        assert found.cost == found.bound == pytest.approx(min(costs))
    else:
        with pytest.raises(Infeasible):
            plan("spares", problem, simulate=False)


@pytest.mark.parametrize("most", [0, 1, 3])
def test_the_scenario_simulates_to_the_formula(most):
    problem = generated(2) | {"max_standby": most, "max_shelf": most, "min_availability": 0, "horizon": 2.5}
    found = plan("spares", problem, seed=1, replications=1500, engine="compiled", workers=1)
    for name, value in found.solution.formula.items():
        estimate = found.simulation.metrics[name]
        assert abs(estimate.mean - value) < 4 * estimate.std_error


def test_what_an_infeasible_message_offers_is_feasible():
    with pytest.raises(Infeasible) as error:
        shipped(min_availability=0.85, budget=30)
    budget, floor = re.search(r"a budget of (\S+), or a min_availability of (\S+)", str(error.value)).groups()
    assert shipped(min_availability=0.85, budget=budget).figures["purchases"] == float(budget)
    assert shipped(min_availability=floor, budget=30).design == {"standby": 3, "shelf": 0}
    with pytest.raises(Infeasible, match="at any price"):
        shipped(min_availability=0.99)


def test_a_search_cut_short_keeps_a_valid_bound(monkeypatch):
    best = plan("spares", LARGE, simulate=False)
    hurried = plan("spares", LARGE, simulate=False, max_seconds=1e-9)
    assert hurried.bound <= best.cost < hurried.cost
    assert "time limit" in hurried.warnings[0]
    designs = search.all_designs

    def interrupted(*arguments):
        yield from itertools.islice(designs(*arguments), 2)
        raise KeyboardInterrupt

    monkeypatch.setattr(search, "all_designs", interrupted)
    stopped = plan("spares", LARGE)
    assert stopped.bound <= best.cost < stopped.cost
    assert "interrupted" in stopped.warnings[0]
