"""Improvement potential against exact answers for the changed plant; rare outages; the work that it takes."""

import json
import math

import pytest

import sim
from analysis.exact import solve
from analysis.importance import Importance, importance, potential, text
from analysis.importance.roles import Roles
from sim.running.simulator import Simulator
from sim.structure import modules

POTENTIAL = "improvement_potential"


def unit(life, repair, count=None, **job):
    repair = {"time": {"exponential": {"mean": repair}}, **job}
    return {"life": {"exponential": {"mean": life}}, "repair": repair} | ({"count": count} if count else {})


def plant(components, system, horizon=2000, **more):
    return {"format": 1, "horizon": horizon, "components": components, "system": system, **more}


FAN_TIES_UP_CREW = plant(
    {"valve": unit(1000, 2, crew="c"), "fan": unit(2000, 200, crew="c"), "spare_fan": unit(1e6, 2)},
    {"series": ["valve", {"k_of_n": {"k": 1, "of": ["fan", "spare_fan"]}}]},
    horizon=8760,
    crews={"c": {}},
)
TRIPS_AND_PAIR = plant(
    {"line": unit(1460, 1), "tx": unit(400_000, 8760, count=2)},
    {"series": ["line", {"parallel": ["tx"]}]},
    horizon=8760,
)


def unavailability(scenario):
    return solve(sim.load(scenario)).metrics["unavailability"].mean


def exact_potential(scenario, name, **more):
    sound = scenario["components"][name] | {"life": {"exponential": {"mean": 1e30}}}
    sound.pop("start", None)
    changed = scenario | {"components": scenario["components"] | {name: sound}} | more
    return 1 - unavailability(changed) / unavailability(scenario)


def assert_near(found, truth, most_error=0.03):
    assert found.mean == pytest.approx(truth, abs=4 * found.std_error + 1e-9)
    assert found.std_error < most_error


def codes(result):
    return [notice.code for notice in result.notices]


def groups(scenario):
    loaded = sim.load(scenario).plant
    found = Roles(loaded, has_policy=False).alike()
    return sorted(" ".join(loaded.units[each].name for each in group) for group in found)


@pytest.fixture
def cases(monkeypatch):
    """The number of histories of each paired case."""
    counts, samples = [], Simulator.samples
    monkeypatch.setattr(
        Simulator, "samples", lambda self, some, n, keep: counts.extend([n] * len(some)) or samples(self, some, n, keep)
    )
    return counts


def test_a_unit_that_ties_up_the_crew_is_named():
    result = importance(FAN_TIES_UP_CREW, replications=4000, seed=1, engine="compiled")
    for name in ("valve", "fan"):
        assert_near(result.units[name][POTENTIAL], exact_potential(FAN_TIES_UP_CREW, name), 0.01)
    assert list(result.units) == ["valve", "fan", "spare_fan"]
    assert result.units["fan"]["criticality"].mean < 0.001
    assert "indirect harm comes from fan: 88% of the downtime" in text.headline(result)
    assert result.plot().get_legend().get_texts()[0].get_text() == "through other units"
    assert result.to_frame().loc["fan", POTENTIAL] == result.units["fan"][POTENTIAL].mean


def test_shocks_and_failed_starts_go_too():
    components = {"a": unit(200, 20), "b": unit(200, 20) | {"start": {"success": 0.7}}, "c": unit(300, 10)}
    system = {"series": [{"standby": {"of": ["a", "b"]}}, {"parallel": ["c", "d"]}]}
    shock = {"units": ["b", "c", "d"], "interval": {"exponential": {"mean": 500}}}
    scenario = plant(components | {"d": unit(300, 10)}, system, common_causes=[shock])
    result = importance(scenario, replications=2000, seed=1, engine="compiled")
    for name in "abcd":
        spared = shock | {"units": [each for each in shock["units"] if each != name]}
        assert_near(result.units[name][POTENTIAL], exact_potential(scenario, name, common_causes=[spared]))


@pytest.mark.parametrize("block", [{"standby": {"need": 2}}, {"load_sharing": {"k": 2, "load": 3, "exponent": 2}}])
def test_one_unit_of_a_component_is_changed_and_not_the_others(block):
    ((kind, settings),) = block.items()
    pump, crews = unit(100, 10, crew="c"), {"c": {}}
    apart = plant(dict.fromkeys("abc", pump), {kind: settings | {"of": list("abc")}}, 500, crews=crews)
    counted = plant({"p": pump | {"count": 3}}, {kind: settings | {"of": ["p"]}}, 500, crews=crews)
    result = importance(counted, replications=2000, seed=1, engine="compiled")
    for number, name in enumerate("abc", 1):
        assert_near(result.units[f"p.{number}"][POTENTIAL], exact_potential(apart, name))


@pytest.mark.parametrize("name", ["gas_plant", "safety_valves", "panel_policy"])
def test_both_engines_give_the_same_potentials(name):
    first, second = (importance(name, replications=3, seed=1, engine=e, workers=1) for e in ("simpy", "compiled"))
    for name, own in first.units.items():
        assert {key: each.mean for key, each in own.items()} == pytest.approx(
            {key: each.mean for key, each in second.units[name].items()}
        )


def test_a_plant_with_nothing_random_has_exact_potentials():
    """a is repaired from 10 to 40, so b waits from 20 and is back at 45, not at 25."""
    components = {"a": {"life": 10, "repair": {"time": 30, "crew": "c"}}, "spare": {"life": 1000}}
    components["b"] = {"life": 20, "repair": {"time": 5, "crew": "c"}}
    system = {"series": ["b", {"parallel": ["a", "spare"]}]}
    result = importance(plant(components, system, 44, crews={"c": {}}))
    found = result.units["a"][POTENTIAL]
    assert (found.low, found.mean, found.high) == pytest.approx([1 - 5 / 24] * 3)


def test_failures_that_do_good_have_a_potential_below_zero():
    """The failure at 10 takes 1 and renews the unit, which would else be overhauled from 15 to 20."""
    components = {"a": {"life": 10, "repair": {"time": 1}}}
    overhaul = {"units": ["a"], "at_age": 15, "do": {"time": 5}}
    result = importance(plant(components, "a", 20, maintenance=[overhaul]))
    assert result.units["a"][POTENTIAL].mean == pytest.approx(1 - 5 / 1)
    assert "Look also at why a is out" in text.headline(result)
    assert result.plot().get_xlim()[0] < -4


def test_a_policy_still_finds_the_changed_unit_by_its_component():
    """Each pump is out for 10 by order and 30 by failure, at the same times as the other."""

    def overhaul(operator):
        for each in operator.units.values():
            if each.component == "pump":
                each.order("overhaul", sim.Job(time=10))
        yield operator.timeout(1)

    scenario = plant({"pump": {"count": 2, "life": 60}}, {"parallel": ["pump"]}, 100)
    result = importance(scenario, policy=overhaul, replications=2, seed=1)
    assert [own[POTENTIAL].mean for own in result.units.values()] == pytest.approx([0.75, 0.75])


def test_units_share_a_case_only_if_they_can_change_places():
    like = unit(100, 10, crew="c")
    components = dict.fromkeys("abcdefgh", like) | {"p": like | {"count": 2}}
    pairs = [{"parallel": ["a", "b"]}, {"parallel": ["c", "d"]}]
    system = {"series": [*pairs, "e", {"standby": {"of": ["p"]}}, {"parallel": ["e", "f"]}, "g", "h"]}
    scenario = plant(components, system, crews={"c": {}})
    assert groups(scenario) == ["a b c d", "e", "f", "g h", "p.1", "p.2"]
    shock = {"units": ["a", "b", "c", "d"], "interval": 100}  # the crew then repairs a first, and d last
    assert groups(scenario | {"common_causes": [shock]})[:4] == ["a", "b", "c", "d"]
    links = [["in", "a"], ["in", "b"], ["a", "c"], ["b", "c"], ["c", "out"], ["in", "d"], ["d", "out"]]
    network = plant(dict.fromkeys("abcd", like), {"network": {"links": links}}, crews={"c": {}})
    assert groups(network) == ["a b", "c", "d"]


@pytest.mark.parametrize(
    ("change", "tied"),
    [
        ({}, ""),
        ({"crews": {"c": {"size": 1}}}, "ab"),
        ({"ageing_when_down": False}, "abc"),
        ({"system": {"series": ["a", {"standby": {"of": ["b", "c"]}}]}}, "bc"),
        ({"maintenance": [{"units": ["c"], "every": 50, "do": {"time": 1}}]}, "c"),
        ({"maintenance": [{"units": ["c"], "every": 50, "do": {"time": 0}}]}, ""),
        ({"maintenance": [{"units": ["c"], "on_system_failure": True, "do": {"time": 0}}]}, "abc"),
    ],
)
def test_which_units_need_a_case(change, tied):
    components = {"a": unit(100, 10, crew="c"), "b": unit(90, 10, crew="c"), "c": unit(80, 10)}
    loaded = sim.load(plant(components, {"series": list("abc")}, crews={"c": {"size": 2}}) | change).plant
    assert Roles(loaded, has_policy=False).independent() == {i for i, name in enumerate("abc") if name not in tied}


def test_many_like_units_take_one_case(cases):
    components = {f"u{i}": unit(2000, 10, count=2, crew="c") for i in range(100)}
    scenario = plant(components, {"series": [{"parallel": [name]} for name in components]}, crews={"c": {"size": 2}})
    result = importance(scenario, replications=100, seed=1, engine="compiled")
    assert cases == [100, 100] and all(POTENTIAL in own for own in result.units.values())


def test_many_unlike_units_share_a_budget_and_the_rest_are_named(cases):
    components = {f"u{i}": unit(500 + 100 * i, 5, crew="c") for i in range(60)}
    result = importance(plant(components, {"series": list(components)}, crews={"c": {}}), replications=400, seed=1)
    assert sum(cases[1:]) <= potential.BUDGET * 400
    assert sum(POTENTIAL in own for own in result.units.values()) == len(cases) - 1 == 25
    assert POTENTIAL in result.units["u0"] and "measure_left_out" in codes(result)


def test_fussell_vesely_is_left_out_past_the_limit(monkeypatch):
    monkeypatch.setattr(modules, "decision_diagram", lambda circuit: None)
    system = {"parallel": [{"series": ["a", "b"]}, {"series": ["a", "c"]}]}
    result = importance(plant(dict.fromkeys("abc", unit(100, 10)), system), replications=40, seed=1, workers=1)
    assert "fussell_vesely" not in result.units["a"] and "measure_left_out" in codes(result)


def test_rare_outages_have_potentials_and_the_rest_is_left_out_by_name():
    components = {"a": unit(1e5, 10, crew="c"), "b": unit(2e5, 10, crew="c"), "c": unit(1e5, 5), "d": unit(1e5, 20)}
    scenario = plant(components, {"series": [{"parallel": ["a", "b"]}, {"parallel": ["c", "d"]}]}, crews={"c": {}})
    result = importance(scenario, replications=8000, seed=1, rare=True)
    assert_near(result.unavailability, unavailability(scenario), 0.05 * unavailability(scenario))
    for name, own in result.units.items():
        assert list(own) == [POTENTIAL]
        assert_near(own[POTENTIAL], exact_potential(scenario, name), 0.05)
    (notice,) = (each for each in result.notices if each.code == "measure_left_out")
    assert "criticality" in notice and "birnbaum" in notice and not result.failed_sets


def test_the_command_takes_rare(ramsim, tmp_path):
    """A pair is down for 1e-8 of the time, and so is c."""
    components = {"p": unit(1e5, 10, count=2), "c": unit(1e9, 10)}
    file = tmp_path / "plant.json"
    file.write_text(json.dumps(plant(components, {"series": [{"parallel": ["p"]}, "c"]})))
    outcome = ramsim("importance", file, "--rare", "-n", 8000, "--seed", 1, "--out", "out", "--report", "page.html")
    assert "Improvement potential" in outcome.out and "--rare" in (tmp_path / "page.html").read_text()
    for own in Importance.load(tmp_path / "out").units.values():
        assert_near(own["criticality"], 0.5, 0.05)
        assert_near(own["reduction_worth"], 2, 0.2)


def test_rare_changes_nothing_where_outages_are_common():
    scenario = plant({"a": unit(100, 10)}, "a")
    result = importance(scenario, replications=100, seed=1, rare=True)
    assert "not_rare" in codes(result) and result.units == importance(scenario, replications=100, seed=1).units


@pytest.mark.parametrize("histories", [256, 4000])
def test_intervals_hold_when_a_rare_long_outage_hides_behind_trips(histories):
    whole, share = unavailability(TRIPS_AND_PAIR), exact_potential(TRIPS_AND_PAIR, "tx")
    truths = {
        ("tx.1", POTENTIAL): share,
        ("tx.1", "fussell_vesely"): share,
        ("line", "criticality"): 1 - share,
        ("line", "achievement_worth"): 1 / whole,
        ("tx.2", "reduction_worth"): 1 / (1 - share),
    }
    scenario = sim.load(TRIPS_AND_PAIR)
    runs = [importance(scenario, replications=histories, seed=s, workers=1, engine="compiled") for s in range(40)]
    least = 40 * 0.95 - 2 * math.sqrt(40 * 0.95 * 0.05)
    assert sum(run.unavailability.low <= whole <= run.unavailability.high for run in runs) >= least
    for (name, key), truth in truths.items():
        assert sum(run.units[name][key].low <= truth <= run.units[name][key].high for run in runs) >= least, key
    assert any("unseen_outage" in codes(run) for run in runs)
