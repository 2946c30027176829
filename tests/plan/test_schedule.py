"""The schedule planner, against brute force written from the formulas."""

import itertools
import math
import random

import pytest

import sim
from analysis.plan import plan
from analysis.plan.loading import load_problem
from analysis.plan.schedule import optimise, search
from analysis.plan.schedule.bound import Relaxation
from analysis.plan.schedule.charts import plan_charts
from analysis.plan.solution import Infeasible
from analysis.report.canvas import render

OBJECTIVES = ("paper", "availability", "cost")


def generated(seed):
    draw = random.Random(seed).uniform
    count, periods, actions = [(2, 4, 2), (3, 4, 1), (1, 7, 2), (2, 6, 1)][seed % 4]
    return {
        "plan": "schedule",
        "periods": periods,
        "stop_cost": draw(0, 30),
        "downtime_cost": 50,
        "repair_time": draw(0.02, 0.06),
        "parts": [
            {
                "part": f"p{i}",
                "rate": draw(0.03, 0.15),
                "shape": draw(0.7, 2.6),
                "failure_cost": draw(5, 40),
                "age": draw(0, 2),
            }
            for i in range(count)
        ],
        "actions": [
            {"part": f"p{i}", "action": f"a{a}", "cost": draw(2, 40), "time": draw(0, 0.02), "keep_age": draw(0, 0.7)}
            for i in range(count)
            for a in range(actions)
        ],
    }


def worth(problem, rows):
    """The three objectives of a schedule, given as each period's action (or None) on each part."""
    ages = [part["age"] for part in problem["parts"]]
    product, up, length, cost = 1, 0, 0, 0
    for actions in rows:
        down = work = 0
        for i, (part, action) in enumerate(zip(problem["parts"], actions, strict=True)):
            failures = part["rate"] * ((ages[i] + 1) ** part["shape"] - ages[i] ** part["shape"])
            down += failures * problem["repair_time"]
            cost += failures * (part["failure_cost"] + problem["downtime_cost"] * problem["repair_time"])
            ages[i] += 1
            if action:
                ages[i], work, cost = ages[i] * action["keep_age"], work + action["time"], cost + action["cost"]
        cost += problem["stop_cost"] * any(actions)
        product, up, length = product * (1 - down) / (1 + work), up + 1 - down, length + 1 + work
    return {"paper": product, "availability": up / length, "cost": cost}


def every_schedule(problem):
    options = [[None, *(a for a in problem["actions"] if a["part"] == part["part"])] for part in problem["parts"]]
    return [worth(problem, rows) for rows in itertools.product(itertools.product(*options), repeat=problem["periods"])]


@pytest.mark.parametrize("seed", range(8))
def test_enumeration_and_search_match_brute_force_and_the_bound_holds(seed):
    problem = generated(seed)
    every = every_schedule(problem)
    least, dearest = min(each["cost"] for each in every), max(every, key=lambda each: each["paper"])["cost"]
    for objective, share in [("paper", 2), ("paper", 0.3), ("availability", 0.6), ("cost", 1)]:
        budget, sign = least + share * (dearest - least) + 1e-6, -1 if objective == "cost" else 1
        truth = sign * max(sign * each[objective] for each in every if each["cost"] <= budget)
        found = plan("schedule", {**problem, "budget": budget}, objective=objective, simulate=False)
        assert found.objective == pytest.approx(truth, rel=1e-10) == found.bound
        model = found.problem.model()
        answer = optimise.search_and_bound(model)
        assert model.objective_of(answer.best.loss) == pytest.approx(truth, rel=1e-10)
        assert answer.best.cost <= budget


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(4))
def test_the_bound_holds_when_the_search_has_missed_the_best(seed, objective):
    model = load_problem("schedule", generated(seed), objective=objective).model()
    best = optimise.optimise(model).best
    relaxation = Relaxation(model, model.outcome(0 * best.schedule + 1), 0.0)
    relaxation.improve(math.inf)
    assert relaxation.bound(2) - 1e-12 <= relaxation.bound(1000) <= best.loss * (1 + 1e-12)
    assert relaxation.bound(1000) > 0.8 * best.loss


@pytest.mark.parametrize(("budget", "least"), [(8_500_000, 0.77305), (705_730, 0.7726755)])
def test_the_compressor(budget, least):
    found = plan("schedule", "compressor", parameters={"budget": budget}, max_seconds=math.inf, simulate=False)
    assert least <= found.objective <= found.bound <= 1.001 * found.objective
    problem = found.problem.to_dict()
    actions = {(a["part"], a["action"]): a for a in problem["actions"]}
    chosen = {(row["period"], row["part"]): actions[row["part"], row["action"]] for row in found.design}
    problem["parts"] = [{**part, "age": 0} for part in problem["parts"]]
    truth = worth(problem, [[chosen.get((t, part["part"])) for part in problem["parts"]] for t in range(1, 25)])
    assert (found.objective, found.cost) == pytest.approx((truth["paper"], truth["cost"]), rel=1e-10)
    assert found.cost <= budget


def test_the_compressor_s_least_cost():
    found = plan(
        "schedule", "compressor", objective="cost", parameters={"budget": 578_434}, max_seconds=math.inf, simulate=False
    )
    assert 0.99 * found.cost <= found.bound <= found.cost <= 578_434


def test_a_budget_too_low_is_told_what_it_would_take():
    problem = generated(0)
    with pytest.raises(Infeasible, match="budget of 1:") as error:
        plan("schedule", {**problem, "budget": 1}, simulate=False)
    enough = float(str(error.value).split()[-3])
    assert enough == pytest.approx(min(each["cost"] for each in every_schedule(problem)), rel=1e-5)
    assert plan("schedule", {**problem, "budget": enough}, simulate=False).cost <= enough


def test_repairs_must_fit_into_their_period():
    with pytest.raises(Infeasible, match="times its length"):
        plan("schedule", {**generated(0), "repair_time": 100}, simulate=False)


def with_causes(*shares):
    problem = generated(0)
    del problem["actions"][0]["keep_age"]
    rows = zip("xy", shares, (0.2, 0.6), strict=True)
    return {
        **problem,
        "causes": [{"part": "p0", "action": "a0", "cause": c, "share": s, "keep_age": k} for c, s, k in rows],
    }


def test_a_factor_is_summed_over_causes():
    assert load_problem("schedule", with_causes(0.25, 0.75)).model().keep_age[0, 1] == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (with_causes(0.25, 0.5), "sum to 0.75"),
        ({**with_causes(0.5, 0.5), "actions": generated(0)["actions"]}, "got both"),
        ({**generated(0), "actions": [{"part": "p0", "action": "a"}]}, "got neither"),
        ({**generated(0), "actions": [{"part": "p9", "action": "a", "keep_age": 0}]}, "p9"),
        ({**generated(0), "parts": generated(0)["parts"] * 2}, "twice"),
        ({**generated(0), "repair_time": None}, "repair_time"),
        ({**generated(0), "objective": "speed"}, "speed"),
    ],
)
def test_mistakes_are_named(problem, message):
    with pytest.raises(sim.RamsimError, match=message):
        load_problem("schedule", problem)


def test_the_scenario_gives_the_formulas_when_jobs_are_short():
    problem = {
        "plan": "schedule",
        "objective": "cost",
        "periods": 6,
        "period": "1 wk",
        "stop_cost": 5,
        "repair_time": 0.01,
        "downtime_cost": 300,
        "parts": [{"part": "seal", "scale": 400, "shape": 2.5, "failure_cost": 40, "age": 100}],
        "actions": [{"part": "seal", "action": "$oil$", "cost": 4, "time": 0.01, "keep_age": 0.3}],
    }
    found = plan("schedule", problem, simulate=False)
    assert found.design
    metrics = sim.simulate(found.scenario, replications=3000, seed=1, engine="compiled", workers=1).to_dict()["metrics"]
    for name, value in found.solution.formula.items():
        assert abs(metrics[name]["mean"] - value) < 4 * metrics[name]["std_error"]
    assert all(render(chart, "svg") for chart in plan_charts(found).values())


def test_a_time_limit_leaves_a_valid_answer():
    found = plan("schedule", "compressor", max_seconds=0.2, simulate=False)
    assert found.solution.stopped_by == "time"
    assert found.objective <= 0.77306 <= found.bound


def test_an_interrupt_leaves_a_valid_answer(monkeypatch):
    calls = itertools.count()

    def interrupt(deadline):
        if next(calls) == 30:
            raise KeyboardInterrupt

    monkeypatch.setattr(search, "check_time", interrupt)
    found = plan("schedule", "compressor", simulate=False)
    assert found.solution.stopped_by == "interrupt"
    assert 0.7133 < found.objective <= 0.77306 <= found.bound
