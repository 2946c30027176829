"""A feature or a random field that a plant gains is ignored by no method."""

import pickle
from dataclasses import replace
from pathlib import Path

import pytest

import sim
from analysis.exact.answer import NoExactMethod
from analysis.exact.independent.refinement import solve_independent
from analysis.exact.markov import solve_chain
from analysis.stress.cases import stated_case
from analysis.stress.standard import standard_ends
from sim.model.features import BASIC_FEATURES, CHANCE, CORE_FEATURES, with_distributions
from sim.running.event_limit import require_an_end
from sim.running.forecast import is_random
from sim.running.supported_features import require_rare_support, unsupported_by_control_variates
from tests.model.future_plants import (
    CERTAIN,
    UNKNOWN,
    extended,
    pump_scenario,
    scenario_with,
    with_crew_field,
    with_unknown_random_field,
)

TESTS = Path(__file__).parents[1]
unknown_features = pytest.mark.parametrize("name", UNKNOWN)


def test_features_have_names_and_places():
    features = pump_scenario().plant.unsupported(BASIC_FEATURES)
    assert dict(features) == {
        **dict.fromkeys(["mode.repair", "job.time", "job.crew"], "component 'pump', mode 'failure'"),
        "plant.crews": "the scenario",
        **dict.fromkeys(["crew.name", "crew.size"], "crew 'fitters'"),
    }


def test_the_core_features_are_closed_and_are_those_that_scenarios_use():
    """A later feature belongs in each method's own list, or every method would claim to support it."""
    assert len(CORE_FEATURES) == 84
    plants = [sim.load(path).plant for path in (TESTS / "cases").rglob("*.yaml")]
    plants.append(sim.load(TESTS / "io" / "everything.yaml").plant)
    assert {feature.name for plant in plants for feature in plant.features()} >= CORE_FEATURES


@unknown_features
@pytest.mark.parametrize(
    ("method", "error"),
    [
        (lambda plant: solve_independent(plant, ["availability"]), NoExactMethod),
        (solve_chain, NoExactMethod),
        (require_rare_support, sim.RamsimError),
    ],
    ids=["independent", "markov", "rare"],
)
def test_methods_refuse_an_unknown_feature_by_name(method, error, name):
    plant = pump_scenario().plant
    method(plant)
    with pytest.raises(error, match=rf"{name} \(in (crew 'fitters'|a block)\)"):
        method(UNKNOWN[name](plant))


@unknown_features
def test_control_variates_stand_aside(name):
    plant = pump_scenario().plant
    assert unsupported_by_control_variates(plant) == []
    (reason,) = unsupported_by_control_variates(UNKNOWN[name](plant))
    assert name in reason


@unknown_features
def test_the_event_limit_stands_aside(name):
    plant = pump_scenario({"life": 1e-9, "repair": {}}).plant
    with pytest.raises(sim.SimulationError, match="limit on events"):
        require_an_end(plant)
    require_an_end(UNKNOWN[name](plant))


@unknown_features
def test_an_unknown_feature_may_be_random(name):
    plant = pump_scenario(CERTAIN).plant
    assert not is_random(plant)
    assert is_random(UNKNOWN[name](plant))


def test_a_new_field_is_no_feature_while_it_is_neutral():
    plant = pump_scenario(CERTAIN).plant
    assert with_crew_field(plant, "shifts", 1, default=1).features() == plant.features()
    assert with_crew_field(plant, "shifts", (), default_factory=tuple).features() == plant.features()
    assert [each.name for each in with_crew_field(plant, "shifts", 0).unsupported(CORE_FEATURES)] == ["crew.shifts"]
    assert [each.name for each in extended(plant, "weather", True, default=False).unsupported(CORE_FEATURES)] == [
        "plant.weather"
    ]


def test_new_distributions_and_chances_are_found_at_any_depth():
    plant = pump_scenario(CERTAIN).plant
    times = {site.name: time for site, time in with_unknown_random_field(plant).distributions()}
    assert times["crew.travel_time"] == sim.Exponential(mean=3)
    assert list(times) == ["mode.life", "job.time", "component.start_time", "crew.travel_time"]
    marked = with_crew_field(plant, "absence", ((0.1, 0.2), (0.3,)), metadata=CHANCE)
    assert [chance for site, chance in marked.chances() if site.name == "crew.absence"] == [0.1, 0.2, 0.3]


@pytest.mark.parametrize(
    "keys",
    [
        {"components": {"a": {"life": 9, "start": {"success": 0.5}}}},
        {"components": {"a": {"life": 9, "condition": {"every": 1, "transitions": [[0.5, 0.5], [0, 1]]}}}},
        {"maintenance": [{"units": ["a"], "every": 1, "test": {"finds": 0.5}}]},
        {"common_causes": [{"units": ["a"], "interval": 1, "hits": 0.5}]},
    ],
)
def test_each_chance_makes_a_plant_random(keys):
    assert is_random(sim.Scenario(**{"horizon": 9, "components": {"a": {"life": 9}}, "system": "a", **keys}).plant)


def test_a_copy_with_other_distributions_keeps_components_shared():
    plant = with_distributions(with_unknown_random_field(pump_scenario().plant), lambda site, time: sim.Fixed(7))
    assert {time for _, time in plant.distributions()} == {sim.Fixed(7)}
    assert plant.units[0].component is plant.units[1].component


def test_what_is_cached_goes_into_no_copy():
    plant = pump_scenario().plant
    before = pickle.dumps(plant)
    plant.features()
    assert pickle.dumps(plant) == before
    assert pickle.loads(before) == plant
    assert "plant.warm_up" in dict(replace(plant, warm_up=1.0).features())


def test_a_new_random_field_is_stressed():
    bars = {name: high for name, _, high in standard_ends(stated_case(scenario_with(with_unknown_random_field)), [])}
    assert list(bars) == ["pump life", "pump repair time", "fitters travel time"]
    assert bars["fitters travel time"].plant.crews[0].travel_time.expected_value() == pytest.approx(4.5)
