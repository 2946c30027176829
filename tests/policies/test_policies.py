"""A policy does what a task does, sees what an operator sees, and runs like any other simulation."""

import csv
import subprocess
import sys
import threading
import traceback
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import sim
from sim.engines.simpy import Policy, SimpyEngine
from sim.running.measurement import Case
from tests.engines.logs import assert_same
from tests.running.sampling import sample_of

WEAR = {"weibull": {"shape": 2.5, "scale": 60}}
SPREAD = {"lognormal": {"mean": 3, "sd": 2}}
SYSTEMS = {
    "series": {"series": ["u"]},
    "parallel": {"parallel": ["u"]},
    "standby": {"standby": {"of": ["u"]}},
    "tampered": {"load_sharing": {"of": ["u"], "load": 3, "exponent": 1.5, "model": "tampered"}},
    "accelerated": {"load_sharing": {"of": ["u"], "load": 3, "exponent": 1.5, "model": "accelerated"}},
}


def busy_plant(system="parallel", hidden=False, **more):
    repair = {"time": SPREAD, "cost": 9, "crew": "c", "spare": "s", "restores": {"keep_added_age": 0.5}}
    condition = {"every": 7, "weight": 0.5, "transitions": [[0.7, 0.3], [0.1, 0.9]]}
    unit = {"count": 3, "life": WEAR, "hidden": hidden, "repair": repair, "condition": condition}
    unit |= {"dormancy": 0.3, "start": {"time": SPREAD, "success": 0.9}}
    resources = {"crews": {"c": {}}, "stores": {"s": {"stock": 1, "reorder_at": 1, "lead_time": SPREAD}}}
    return sim.load({"horizon": 400, "components": {"u": unit}, "system": SYSTEMS[system], **resources, **more})


def one_unit(life=1000, **more):
    unit = {"life": life, "repair": {"time": 5}, **more}
    return sim.load({"horizon": 100, "components": {"u": unit}, "system": "u", "crews": {"c": {}}})


def run(scenario, policy=None, count=1):
    return SimpyEngine(scenario.plant, policy and Policy.of(policy, scenario)).run(7, 0, count, log=True)


def periodic(work, wanted, operator):
    while True:
        yield operator.timeout("1 d")
        for unit in filter(wanted, operator.units.values()):
            unit.order("care", work)


JOB = {"time": SPREAD, "cost": 4, "crew": "c", "spare": "s", "restores": {"keep_age": 0.3}}
TEST = {"time": SPREAD, "cost": 1, "crew": "c", "finds": 0.7}
RULES = {
    "always": ({"do": JOB}, lambda unit: True),
    "at once": ({"do": {"cost": 2}}, lambda unit: True),
    "test": ({"test": TEST}, lambda unit: True),
    "age": ({"do": JOB, "if_age_above": 25.1}, lambda unit: unit.age >= 25.1),
    "hazard": ({"do": JOB, "if_hazard_above": 0.011}, lambda unit: unit.hazard >= 0.011),
    "state": ({"do": JOB, "if_state_above": 1}, lambda unit: unit.condition >= 1),
}


@pytest.mark.parametrize("ageing_when_down", [True, False])
@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("rule", RULES)
def test_a_policy_that_mimics_a_task_gives_its_histories(rule, system, ageing_when_down):
    keys, wanted = RULES[rule]
    plant = partial(busy_plant, system, rule in ("test", "always"), ageing_when_down=ageing_when_down, warm_up=30)
    with_task = plant(maintenance=[{"name": "care", "units": ["u"], "every": 24, **keys}])
    work = sim.Test(**keys["test"]) if "test" in keys else sim.Job(**keys["do"])
    expected = run(with_task, count=5)
    assert expected.rows[:, 5].sum() > 0
    assert_same(with_task.plant, expected, run(plant(), partial(periodic, work, wanted), count=5))


def diary(scenario):
    """All that a policy can learn, while it works on each unit in turn."""
    seen = []

    def watch(operator, name, event):
        while True:
            seen.append((name, (yield event()), operator.now))

    def policy(operator):
        units = list(operator.units.values())
        operator.process(watch(operator, "system", operator.changed))
        for unit in units:
            for event in (unit.changed, unit.failed, unit.repaired):
                operator.process(watch(operator, (unit.name, event.__name__), event))
        for hour in range(1000):
            yield operator.timeout(1)
            seen.append((operator.up, operator.env.peek(), [(u.state, u.age, u.hazard) for u in units]))
            if hour % 20 == 19:
                restores = ["minimal", sim.KeepAge(0.5)][hour // 20 % 2]
                order = units[hour // 20 % 3].order("care", sim.Job(time=2.5, restores=restores))
                order.callbacks.append(lambda event: seen.append(event.value))

    failures = run(scenario, policy).rows[0, 4]
    return seen, failures


@pytest.mark.parametrize("ageing_when_down", [True, False])
@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("struck", [["u.1"], ["u.2"], ["u"]])
def test_hidden_failures_do_not_show(struck, system, ageing_when_down):
    unit = {"count": 3, "life": {"weibull": {"shape": 2, "scale": 1e7}}, "hidden": True, "repair": {"time": 1}}
    data = {"horizon": 200, "components": {"u": unit | {"dormancy": 0.5, "start": {"time": 1.5}}}}
    data |= {"system": SYSTEMS[system], "ageing_when_down": ageing_when_down}
    sound, none = diary(sim.load(data))
    failed, some = diary(sim.load(data | {"common_causes": [{"units": struck, "interval": 10.25}]}))
    assert none == 0 < some
    assert failed == sound


def test_events_and_outcomes_come_when_they_should():
    seen = []

    def policy(operator):
        unit = operator.units["u"]
        for step in (
            lambda: unit.order("look", sim.Test(time="60 min")),
            lambda: operator.timeout(19),
            lambda: unit.order("look", sim.Test(time=2, crew="c")),
            lambda: unit.order("look", sim.Test()),
            unit.repaired,
        ):
            seen.append(((yield step()), operator.now, unit.state, unit.age, operator.up))
        yield unit.failed() | (operator.timeout(30) & operator.timeout(40))
        seen.append(operator.now)

    run(one_unit(10, hidden=True), policy)
    assert seen == [
        ("done", 1, "running", 0, True),
        (None, 20, "running", 19, True),
        ("found", 22, "failed", 19, False),
        ("skipped", 22, "failed", 19, False),
        ("failure", 27, "running", 0, True),
        67,
    ]


def test_an_order_is_dropped_when_its_unit_fails_in_the_queue():
    seen = []

    def policy(operator):
        crew, store = operator.crews["c"], operator.stores["s"]
        operator.units["b"].order("long", sim.Job(time=50, crew="c"))
        yield crew.changed()
        order = operator.units["a"].order("short", sim.Job(crew="c", spare="s"))
        yield store.changed()
        seen.append((crew.size, crew.busy, crew.waiting, store.stock, store.on_order, store.waiting))
        seen.append(((yield order), operator.now, store.stock))

    data = {"horizon": 99, "components": {"a": {"life": 10}, "b": {"life": 500}}, "system": {"series": ["a", "b"]}}
    run(sim.load(data | {"crews": {"c": {}}, "stores": {"s": {"stock": 2}}}), policy)
    assert seen == [(1, 1, 1, 1, 0, 0), ("dropped", 10, 2)]


def gambler(operator):
    while True:
        yield operator.timeout(operator.random.exponential(30))
        cost = int(operator.random.integers(1, 4))
        next(iter(operator.units.values())).order(f"job {cost}", sim.Job(time=1, cost=cost))


def test_its_random_numbers_leave_the_plant_alone():
    def dreamer(operator):
        while True:
            yield operator.timeout(operator.random.exponential(5))

    scenario = busy_plant("standby")
    assert_same(scenario.plant, run(scenario, count=5), run(scenario, dreamer, count=5))


def test_orders_are_counted_costed_and_logged_with_real_intervals(tmp_path):
    result = sim.simulate(one_unit(), policy=gambler, replications=300, seed=1, events=tmp_path / "log.csv")
    with (tmp_path / "log.csv").open(encoding="utf-8-sig") as file:
        costs = [int(row["detail"][-1]) for row in csv.DictReader(file) if row["event"] == "task_started"]
    assert (result.run.engine, result.run.policy, result.run.replications) == ("simpy", "gambler", 300)
    assert result.metrics["tasks"].mean == pytest.approx(len(costs) / 300)
    assert abs(result.metrics["tasks"].mean - 100 / 31) < 4 * result.metrics["tasks"].std_error
    for cost in (result.metrics["cost"], result.costs["maintenance"], result.units["u"]["cost"]):
        assert cost.low < cost.mean == pytest.approx(sum(costs) / 300)
    for name in ("tasks", "planned_stops"):
        assert result.metrics[name].low < result.metrics[name].mean < result.metrics[name].high


def test_a_policy_from_a_script_gives_one_result_on_any_workers(tmp_path):
    script = """
import pathlib, sim
JOBS = {name: sim.Job(time="2 h", cost=cost) for name, cost in [("a", 1), ("b", 5)]}
def policy(operator):
    while True:
        yield operator.timeout(operator.random.exponential(30))
        name = str(operator.random.choice(list(JOBS)))
        operator.units["u"].order(name, JOBS[name])
plant = {"horizon": 100, "components": {"u": {"life": {"exponential": {"mean": 90}}}}, "system": "u"}
a, b = (sim.simulate(plant, policy=policy, replications=200, seed=3, workers=n, events=f"{n}.csv") for n in (1, 2))
assert b.run.workers == 2 and a.metrics["tasks"].mean > 1 and (a.metrics, a.units) == (b.metrics, b.units)
assert pathlib.Path("1.csv").read_bytes() == pathlib.Path("2.csv").read_bytes()
def broken(operator):
    yield operator.timeout(4)
    operator.units["nothing"]
sim.simulate(plant, policy=broken, replications=5, workers=2)
"""
    (tmp_path / "study.py").write_text(script)
    error = subprocess.run([sys.executable, "study.py"], cwd=tmp_path, capture_output=True, text=True).stderr
    assert "the policy broken failed in history 0 at time 4 h: unknown unit 'nothing'" in error
    assert 'operator.units["nothing"]' in error


def test_a_case_takes_a_policy():
    scenario = one_unit()
    costs = sample_of(Case(scenario.plant, 1, Policy.of(gambler, scenario)), 20, "simpy").values["cost"]
    result = sim.simulate(scenario, policy=gambler, replications=20, seed=1)
    assert np.mean(costs) == pytest.approx(result.metrics["cost"].mean)
    assert len(set(costs)) > 3


def test_a_saved_result_is_not_rerun_without_its_policy(tmp_path, ramsim):
    result = sim.simulate(one_unit(), policy=gambler, replications=20, seed=1)
    path = result.save(tmp_path)
    assert sim.Result.load(path).run == result.run
    with pytest.raises(sim.RamsimError, match="Python policy 'gambler'"):
        sim.simulate(path)
    outcome = ramsim("run", str(path))
    assert outcome.status == 2
    assert "gambler" in outcome.err
    again = sim.simulate(path, policy=gambler, replications=20, seed=1)
    assert replace(again, run=result.run).to_dict() == result.to_dict()


def test_an_error_names_its_place_and_keeps_the_traceback():
    def child(operator):
        yield operator.timeout(12.5)
        return 1 / 0

    def policy(operator):
        yield operator.process(child(operator))

    with pytest.raises(sim.SimulationError, match=r"history 0 at time 12\.5 h: ZeroDivisionError") as caught:
        sim.simulate(one_unit(), policy=policy, workers=1)
    assert "return 1 / 0" in "".join(traceback.format_exception(caught.value))


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda o: o.units["u"].order("x", sim.Job(crew="cc")), "crew: unknown crew 'cc'"),
        (lambda o: o.units["u"].order("x", sim.Job(spare="s")), "unknown store 's'"),
        (lambda o: o.units["u"].order("x", sim.Job(time="$t")), "unknown parameter 't'"),
        (lambda o: o.units["u"].order("x", {"time": 1}), "expected a sim.Job or a sim.Test"),
        (lambda o: o.units["u"].order("", sim.Job()), "expected a name"),
        (lambda o: o.units["u"].hazard, "has no hazard"),
        (lambda o: o.timeout(-1), "expected a time of 0 or more"),
        (lambda o: o.env.timeout(float("nan")), "expected a delay"),
        (lambda o: o.env.run(), "cannot run the clock"),
        (lambda o: o.env.timeout(0), "no time passing"),
        (lambda o: o.units["u"].order("x", sim.Job()), "never gets past time 0"),
        (lambda o: 5, "Invalid yield value"),
    ],
)
def test_mistakes_in_a_policy_are_explained(step, message):
    def policy(operator):
        while True:
            yield step(operator)

    with pytest.raises(sim.SimulationError, match=message):
        sim.simulate(one_unit(), policy=policy, workers=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"policy": gambler, "engine": "compiled"}, "compiled engine cannot run a policy"),
        ({"policy": gambler(None)}, "without calling it"),
        ({"policy": lambda operator: None}, "must yield"),
        ({"policy": partial(periodic, threading.Lock(), bool), "workers": 2}, "use workers=1"),
    ],
)
def test_unusable_policies_are_refused(options, message):
    with pytest.raises(sim.RamsimError, match=message):
        sim.simulate(one_unit(), **options)


def test_a_wrong_name_is_told_the_right_ones():
    def policy(operator):
        assert "typo" not in operator.units and operator.stores.get("typo") is None
        with pytest.raises(KeyError, match="^unknown crew 'fiters'; did you mean 'fitters'"):
            operator.crews["fiters"]
        yield operator.units["typo"].failed()

    with pytest.raises(sim.RamsimError, match=r"unknown unit 'typo'; expected one of .*pump\.1"):
        sim.simulate("pump_station", policy=policy, replications=1, seed=1, workers=1)
