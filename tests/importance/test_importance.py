import itertools
import math

import pytest

import sim
from analysis.importance import importance, states, study


def component(life, repair, **job):
    return {"life": {"exponential": {"mean": life}}, "repair": {"time": {"exponential": {"mean": repair}}, **job}}


def steady(components, system, **more):
    return sim.Scenario(horizon=2200, warm_up=200, components=components, system=system, **more)


def assert_measures(found, down, never_out, always_out):
    expected = {
        "birnbaum": always_out - never_out,
        "criticality": 1 - never_out / down,
        "achievement_worth": always_out / down,
    } | ({"reduction_worth": down / never_out} if never_out else {})
    assert found.keys() == {*expected, "improvement_potential", "fussell_vesely"}
    for name, value in expected.items():
        assert found[name].mean == pytest.approx(value, abs=4 * found[name].std_error + 1e-12), name
        assert found[name].std_error < 0.05 * value


BRIDGE = [["in", "a"], ["in", "b"], ["a", "d"], ["b", "e"], ["a", "c"], ["b", "c"], ["c", "d"], ["c", "e"]]
STRUCTURES = {
    "tree": (
        {"series": ["a", {"parallel": ["b", {"k_of_n": {"k": 2, "of": ["c", "d", "e"]}}]}]},
        lambda a, b, c, d, e: a and (b or c + d + e >= 2),
    ),
    "shared units": (
        {"parallel": [{"series": ["a", "b"]}, {"series": ["a", "c", "d"]}, {"series": ["d", "e"]}]},
        lambda a, b, c, d, e: (a and b) or (a and c and d) or (d and e),
    ),
    "bridge": (
        {"network": {"links": [*BRIDGE, ["d", "out"], ["e", "out"]]}},
        lambda a, b, c, d, e: (a and d) or (b and e) or (c and (a or b) and (d or e)),
    ),
}


@pytest.mark.parametrize("name", STRUCTURES)
def test_independent_units_match_the_truth_table(name):
    system, works = STRUCTURES[name]
    lives = dict(zip("abcde", (90, 30, 40, 50, 60), strict=True))
    result = importance(steady({k: component(life, 10) for k, life in lives.items()}, system), replications=500, seed=1)

    def down(**fixed):
        chances = [fixed.get(unit, life / (life + 10)) for unit, life in lives.items()]
        failing = [state for state in itertools.product((0, 1), repeat=5) if not works(*state)]
        return sum(math.prod(p if up else 1 - p for p, up in zip(chances, state, strict=True)) for state in failing)

    for unit in lives:
        assert_measures(result.units[unit], down(), down(**{unit: 1}), down(**{unit: 0}))
        assert result.units[unit]["improvement_potential"] == result.units[unit]["criticality"]

    every = [frozenset(out) for size in range(6) for out in itertools.combinations(lives, size)]
    cuts = {out for out in every if not works(*(unit not in out for unit in lives))}
    minimal = [cut for cut in cuts if not any(other < cut for other in cuts)]
    for unit in lives:
        counted = [out for out in cuts if any(unit in cut and cut <= out for cut in minimal)]
        chance = sum(
            math.prod((10 if k in out else life) / (life + 10) for k, life in lives.items()) for out in counted
        )
        found = result.units[unit]["fussell_vesely"]
        assert found.mean == pytest.approx(chance / down(), abs=4 * found.std_error)


def test_a_cold_standby_with_one_crew_matches_its_markov_chain():
    pumps = {"p": {"count": 2, **component(40, 10, crew="c")}}
    result = importance(steady(pumps, {"standby": {"of": ["p"]}}, crews={"c": {"size": 1}}), replications=1000, seed=1)
    _, one, both = (weight / (1 + 0.25 + 0.25**2) for weight in (1, 0.25, 0.25**2))
    assert_measures(result.units["p.1"], both, 0, both + one / 2)


def test_a_standby_unit_that_is_also_used_elsewhere():
    """b runs from 10, when a fails. Before that, losing a would start b, which the system needs."""
    system = {"series": [{"standby": {"of": ["a", "b"]}}, {"parallel": ["b", "c"]}]}
    components = {"a": {"life": 10}, "b": {"life": 70}, "c": {"life": 4}}
    result = importance(sim.Scenario(horizon=100, components=components, system=system))
    assert result.unavailability.mean == pytest.approx(0.26)
    assert result.units["b"]["criticality"].mean == pytest.approx(20 / 26)
    assert result.units["c"]["criticality"].mean == pytest.approx(6 / 26)


def test_failed_sets_leave_out_units_that_did_not_matter():
    system = {"series": ["a", {"parallel": ["b", "c"]}]}
    result = importance(steady({k: component(40, 10) for k in "abc"}, system), replications=1000, seed=1)
    expected = {("a",): 0.2 * 0.96, ("b", "c"): 0.8 * 0.04, ("a", "b", "c"): 0.2 * 0.04}
    assert [each.units for each in result.failed_sets] == list(expected)
    for each in result.failed_sets:
        share = each.downtime_share
        assert share.mean == pytest.approx(expected[each.units] / sum(expected.values()), abs=4 * share.std_error)


@pytest.mark.parametrize("name", ["pump_station", "gas_plant", "wind_farm", "safety_valves", "panel_policy"])
def test_the_downtime_read_from_the_log_is_the_engines(name):
    run = sim.simulate(sim.load(name), replications=100, seed=1, control_variates=False)
    found = importance(name, replications=100, seed=1).unavailability
    assert found.mean == pytest.approx(run.metrics["unavailability"].mean, rel=1e-9)


def test_a_policys_orders_take_units_out():
    """a is overhauled from 10 to 30 and b fails at 20, so both are out for 10; b alone is out for 70."""

    def overhaul(operator):
        yield operator.timeout(10)
        operator.units["a"].order("overhaul", sim.Job(time=20))

    components = {"a": {"life": 1000}, "b": {"life": 20}}
    scenario = sim.Scenario(horizon=100, components=components, system={"parallel": ["a", "b"]})
    result = importance(scenario, policy=overhaul, replications=4, seed=1)
    assert result.unavailability.mean == pytest.approx(0.1)
    assert [result.units[unit]["birnbaum"].mean for unit in "ab"] == pytest.approx([0.8, 0.2])
    assert [each.units for each in result.failed_sets] == [("a", "b")]


@pytest.mark.parametrize("name", ["pump_station", "safety_valves"])
def test_the_downtime_under_a_policy_is_the_engines(name):
    def overhaul(operator):
        while True:
            for unit in operator.units.values():
                yield operator.timeout("20 d")
                unit.order("refit", sim.Job(time="30 d"))

    run = sim.simulate(name, policy=overhaul, replications=4, seed=1, control_variates=False)
    found = importance(name, policy=overhaul, replications=4, seed=1).unavailability
    assert 0 < found.mean == pytest.approx(run.metrics["unavailability"].mean, rel=1e-9)


def test_an_unsupported_feature_is_refused_by_name(monkeypatch):
    monkeypatch.setattr(study, "_SUPPORTED", study._SUPPORTED - {"crew.size"})
    with pytest.raises(sim.RamsimError, match=r"does not support crew\.size \(in crew"):
        importance("pump_station")


def test_the_result_does_not_depend_on_workers_or_portions(monkeypatch):
    whole = importance("gas_plant", replications=40, seed=1, workers=2)
    monkeypatch.setattr(states, "_CELLS_AT_ONCE", 1)
    split = importance("gas_plant", replications=40, seed=1, workers=1)
    assert (whole.units, whole.failed_sets) == (split.units, split.failed_sets)


def test_three_hundred_units():
    components = {f"u{i}": {"count": 2, **component(500 if i else 100, 10)} for i in range(150)}
    system = {"series": [{"parallel": [name]} for name in components]}
    result = importance(steady(components, system), replications=320, seed=1)
    rest, out = (1 - (10 / 510) ** 2) ** 149, 10 / 110
    assert set(list(result.units)[:2]) == set(result.failed_sets[0].units) == {"u0.1", "u0.2"}
    assert_measures(result.units["u0.1"], 1 - rest * (1 - out**2), 1 - rest, 1 - rest * (1 - out))


@pytest.mark.parametrize("life", [100, 5000])
def test_intervals_cover_with_many_outages_and_with_few(life):
    scenario = steady({"a": component(life * 20, 10), "b": component(life * 4, 10)}, {"series": ["a", "b"]})
    a, b = 10 / (life * 20 + 10), 10 / (life * 4 + 10)
    down = a + b - a * b
    runs = [importance(scenario, replications=100, seed=seed, workers=1).units["a"] for seed in range(150)]
    for name, truth in {"criticality": 1 - b / down, "achievement_worth": 1 / down, "birnbaum": 1 - b}.items():
        covered = sum(run[name].low <= truth <= run[name].high for run in runs)
        assert covered >= 150 * 0.95 - 3 * math.sqrt(150 * 0.95 * 0.05), name


def test_without_downtime_no_ratio_is_invented():
    result = importance(steady({"a": component(1e12, 1)}, "a"), replications=50, seed=1)
    assert list(result.units["a"]) == ["birnbaum"]
    assert result.unavailability.high > 0
    assert "None of 50 histories had downtime" in result.warnings[0]


def test_the_command_prints_and_saves(ramsim, tmp_path):
    outcome = ramsim("importance", "pump_station", "-n", 500, "--seed", 1, "--out", "out", "--report", "page.html")
    assert outcome.out.startswith("Improve valve first")
    assert "Improve valve first" in (tmp_path / "page.html").read_text()
    assert {"importance.json", "failed_sets.csv", "criticality.png"} <= {f.name for f in (tmp_path / "out").iterdir()}
    assert len(ramsim("importance", "pump_station", "-n", 50, "--json").json()["units"]) == 4
