"""Each combination with no meaning is refused, at its key and with its reason; harmless ones only warn."""

import json

import pytest

from sim.io.yaml_text import read_yaml, to_yaml
from sim.model import Scenario, ScenarioError

LIFE = {"exponential": {"mean": 100}}
UNIT = {"life": LIFE}
CHAIN = {"every": 1, "weight": 0.1, "transitions": [[0.5, 0.5], [0, 1]]}
LOAD = {"of": ["a"], "load": 2, "exponent": 1}


def build(**keys):
    return Scenario(**{"horizon": 10, "components": {"a": UNIT}, "system": "a", **keys})


def one(**keys):
    return {"components": {"a": {**UNIT, **keys}}}


def pair(system, **keys):
    return {"components": {"a": {**UNIT, **keys}, "b": UNIT}, "system": system}


def task(**keys):
    return {"maintenance": [{"units": ["a"], "do": {}, **keys}]}


def network(*links):
    return {"network": {"links": [link.split() for link in links]}}


SHARED_SUPPLY = {"parallel": [{"series": ["a", "b"]}, {"series": ["a", "b"]}]}

REFUSED = [
    ({"format": 2}, "format", "expected 1"),
    ({"horizon": float("nan")}, "horizon", "got nan"),
    ({"horizon": 10**400}, "horizon", "over 30 digits"),
    ({"horizon": "3 days"}, "horizon", "'days' is not a time unit"),
    ({"horizon": "1/12 y"}, "horizon", "which is a rate"),
    ({"horizon": 1e308}, "horizon", "above the limit"),
    (one(price=1e308), "components.a.price", "above the limit"),
    (task(every=1e-14, first=1), "maintenance[0].every", "more than 100,000,000 times"),
    (one(condition={**CHAIN, "every": 1e-9}), "components.a.condition.every", "more than 100,000,000 times"),
    ({"common_causes": [{"units": ["a"], "interval": 1e-9}]}, "common_causes[0].interval", "more than 100,000,000"),
    ({"demand": {"values": [5, 10], "step": 1e-17}}, "demand.step", "1e-12 of the horizon"),
    ({"horizon": True}, "horizon", "got true"),
    ({"warm_up": 10}, "warm_up", "below the horizon"),
    ({"time_unit": "hours"}, "time_unit", "got 'hours'"),
    ({"ageing_when_down": "no"}, "ageing_when_down", "true or false"),
    ({"horizn": 1}, "horizn", "did you mean 'horizon'"),
    ({"parameters": {"x": 1}}, "parameters.x", "nothing uses $x"),
    ({"parameters": {"x": "$x"}, "horizon": "$x"}, "parameters.x", "circular"),
    ({"parameters": {"x": "2 d"}, "horizon": "$x d"}, "horizon", "has a unit already"),
    ({"horizon": "$x"}, "horizon", "unknown parameter 'x'"),
    (one(count=1.5), "components.a.count", "whole number"),
    (one(count=10**6), "components.a.count", "limit"),
    (one(count=2), "system", "expected one block"),
    (one(price="3 d"), "components.a.price", "which is a time"),
    (one(life=0), "components.a.life", "can be 0"),
    (one(life={"empirical": {"values": [0, 1]}}), "components.a.life", "can be 0"),
    (one(life={"weibul": {}}), "components.a.life.weibul", "did you mean 'weibull'"),
    (one(life={"exponential": {"mean": 1, "rate": 1}}), "components.a.life.exponential", "got both"),
    (one(life={"lognormal": {"mu": 1, "sd": 1}}), "components.a.life.lognormal", "mu and sigma"),
    (one(life={"uniform": {"low": 2, "high": 1}}), "components.a.life.uniform.high", "above low"),
    (one(life={"triangular": {"low": 1, "mode": 3, "high": 2}}), "components.a.life.triangular.mode", "got 3"),
    (one(life=None), "components.a", "life or modes"),
    (one(modes={"m": UNIT}), "components.a.life", "beside modes"),
    (one(life=5, age=5), "components.a.age", "below 5"),
    (one(life=5, repair={"restores": "minimal"}), "components.a.repair.restores", "for ever"),
    (one(life=5, repair={"restores": {"keep_added_age": 1}}), "components.a.repair.restores", "for ever"),
    (one(repair={"restores": {"keep_age": 2}}), "components.a.repair.restores.keep_age", "from 0 to 1"),
    (one(repair={"time": "-1 h"}), "components.a.repair.time", "0 or more"),
    ({**one(repair={"crew": "fiters"}), "crews": {"fitters": {}}}, "components.a.repair.crew", "'fitters'"),
    (one(repair={"spare": "kit"}), "components.a.repair.spare", "unknown store"),
    ({"crews": {"c": {"size": 0}}}, "crews.c.size", "1 or more"),
    (one(life=5, condition=CHAIN), "components.a.condition.weight", "no hazard"),
    (one(condition={**CHAIN, "weight": -800}), "components.a.condition.weight", "too far from 1"),
    (one(condition={**CHAIN, "initial": 2}), "components.a.condition.initial", "0 to 1"),
    (one(condition={**CHAIN, "transitions": [[0.9]]}), "components.a.condition.transitions[0]", "sums to 1"),
    (one(condition={**CHAIN, "transitions": [[1, 0]]}), "components.a.condition.transitions[0]", "1 numbers"),
    (one(condition={**CHAIN, "depends_on": "a"}), "components.a.condition.transitions", "for each state"),
    (
        pair({"series": ["a", "b"]}, condition={**CHAIN, "depends_on": "b", "transitions": [[[1]]]}),
        "components.a.condition.depends_on",
        "has none",
    ),
    (pair("a"), "components.b", "does not use"),
    (pair({"k_of_n": {"k": 3, "of": ["a", "b"]}}), "system.k_of_n.k", "at most 2"),
    (pair({"k_of_n": {"k": 2, "of": ["a", "b", "a"]}}), "system.k_of_n.of", "listed twice"),
    (pair({"standby": {"of": ["a", "b"], "need": 2}}, count=0), "system.standby.need", "at most 1"),
    (pair({"series": ["b", {"parallel": ["a"]}]}, count=0), "system.series[1].parallel", "at least one member"),
    (pair({"series": ["a.3", "a", "b"]}, count=2), "system.series[0]", "a.1 to a.2"),
    (
        pair({"series": [{"standby": {"of": ["a"]}}, {"standby": {"of": ["a", "b"]}}]}),
        "system.series[1].standby.of",
        "only one",
    ),
    (
        {"blocks": {"x": "a"}, "system": {"series": ["a", {"standby": {"of": ["x"]}}]}},
        "system.series[1].standby.of[0]",
        "the block",
    ),
    ({"blocks": {"x": {"series": ["y"]}, "y": {"series": ["x"]}}}, "blocks.x", "circular"),
    ({"blocks": {"a": {"series": []}}}, "blocks.a", "also the name"),
    ({"components": {"a": {**UNIT, "count": 1}, "a.1": UNIT}}, "components.a.1", "also the name"),
    ({"components": {"in": UNIT}, "system": "in"}, "components.in", "network"),
    (pair(network("in a", "b out")), "system.network.links", "no path leads"),
    (pair(network("in a", "a out", "a b")), "system.network.links", "through 'b'"),
    ({"system": network("in out")}, "system.network.links[0]", "never be down"),
    ({**one(life=5), "system": {"load_sharing": LOAD}}, "system.load_sharing.of", "no hazard"),
    ({"system": {"load_sharing": {**LOAD, "exponent": 2000}}}, "system.load_sharing.exponent", "too far from 1"),
    (task(), "maintenance[0]", "one trigger"),
    (task(every=1, at=[2]), "maintenance[0]", "every and at"),
    (task(every=1, test={}), "maintenance[0]", "got both"),
    (task(at_age=1, first=1), "maintenance[0].first", "needs every"),
    (task(every=1, if_state_above=1), "maintenance[0].if_state_above", "no condition"),
    ({**one(life=5), **task(every=1, if_hazard_above=1)}, "maintenance[0].if_hazard_above", "no hazard"),
    ({"maintenance": task(every=1, name="x")["maintenance"] * 2}, "maintenance[1].name", "maintenance[0] too"),
    ({"common_causes": [{"units": ["a"], "interval": 0}]}, "common_causes[0].interval", "can be 0"),
    ({"common_causes": [{"units": ["a"], "interval": 1, "mode": "x"}]}, "common_causes[0].mode", "unknown mode"),
    (one(capacity=1), "components.a.capacity", "demand"),
    ({"demand": {"values": [0, 0]}}, "demand", "above 0"),
    ({**pair(SHARED_SUPPLY, capacity=1), "demand": 1}, "system.parallel", "'a' stands in two"),
    ({**pair({"parallel": ["a", "a", "b"]}, capacity=1), "demand": 1}, "system.parallel", "count twice"),
    ({"optimize": {"vary": {"x": {"choices": [1]}}, "minimize": "cost"}}, "optimize.vary.x", "unknown parameter"),
    ({"optimize": {"vary": {"x": {"min": 1}}, "minimize": "cost"}}, "optimize.vary.x", "min and max"),
    ({"stress": {"require": {"cost": {"min": 2, "max": 1}}}}, "stress.require.cost.max", "at least min"),
]


@pytest.mark.parametrize(("keys", "key", "reason"), REFUSED, ids=[f"{key}: {why}" for _, key, why in REFUSED])
def test_refused(keys, key, reason):
    with pytest.raises(ScenarioError) as caught:
        build(**keys)
    assert any(p.key == key and reason in p.message for p in caught.value.problems), str(caught.value)


WARNED = [
    (one(dormancy=0.5), "dormancy of 'a'", "dormancy_without_effect"),
    (one(start={"success": 0.9}), "start of 'a'", "start_without_effect"),
    (one(hidden=True), "never found", "hidden_failure_never_found"),
    (one(condition={**CHAIN, "weight": 0}), "condition of 'a'", "condition_without_effect"),
    ({"crews": {"c": {}}}, "crew 'c'", "unused_crew"),
    ({"stores": {"s": {"reorder_at": -1}}}, "store 's'", "unused_store"),
    (task(at=[1, 11]), "1 of its 2 times", "task_without_effect"),
    (task(every=11), "after the horizon", "task_without_effect"),
    (task(every=1, do=None, test={}), "can find nothing", "task_without_effect"),
    ({**pair({"series": ["a", "b"]}, count=0), **task(every=1)}, "no units", "task_without_effect"),
]


@pytest.mark.parametrize(("keys", "remark", "code"), WARNED, ids=[remark for _, remark, _ in WARNED])
def test_warned(keys, remark, code):
    (warning,) = build(**keys).warnings
    assert remark in warning
    assert warning.code == code
    assert read_yaml(to_yaml([warning]))[0] == json.loads(json.dumps([warning])) == [warning.text]


@pytest.mark.parametrize(
    "keys",
    [
        pair(network("in a", "a out", "in b", "b out"), count=0),
        {**pair({"series": [{"parallel": ["a", "b"]}, "a"]}, capacity=1), "demand": 1},
        {
            "components": {"a": UNIT, "b": {**UNIT, "capacity": 1}},
            "system": {"series": ["b", {"parallel": ["a", "a"]}]},
            "demand": 1,
        },
        {**one(life=5), "system": {"load_sharing": {**LOAD, "model": "accelerated"}}},
        {"blocks": {"unused": {"series": ["a"]}}},
        one(count=1),
    ],
)
def test_accepted_without_remark(keys):
    assert build(**keys).warnings == ()
