"""Warnings about valid scenarios whose results may not mean what their author thinks."""

import re

import pytest

import ramsim
import scenarios

UNIT = {"life": {"exponential": {"mean": 5000}}}
REPAIRED = UNIT | {"repair": {"time": 5}}
STANDBY = {"standby": {"of": ["duty", "spare"]}}


def scenario(components, system, **keys):
    return ramsim.load({"format": 1, "horizon": 1000, "components": components, "system": system, **keys})


def with_standby(other, duty=UNIT, standby=STANDBY, **keys):
    return scenario({"duty": duty, "spare": UNIT, "x": UNIT}, {"series": [standby, other]}, **keys)


@pytest.mark.parametrize(
    ("plant", "name"),
    [
        (with_standby({"parallel": ["x", "spare"]}), "spare"),
        (with_standby({"parallel": ["x", "duty"]}, REPAIRED), "duty"),
        (with_standby({"parallel": ["x", "duty"]}, maintenance=[{"units": ["duty"], "every": 99, "do": {}}]), "duty"),
        (with_standby({"network": {"links": [["in", "x"], ["x", "spare"], ["spare", "out"]]}}), "spare"),
    ],
)
def test_an_idle_unit_in_another_block(plant, name):
    (warning,) = plant.warnings
    assert warning.code == "idle_counts_as_down"
    assert f"unit {name!r}" in warning


@pytest.mark.parametrize(
    "plant",
    [
        with_standby("x", REPAIRED),
        with_standby({"parallel": ["x", "duty"]}),  # never repaired, so never idle
        with_standby({"parallel": ["x", "spare"]}, standby={"standby": {"of": ["duty", "spare"], "need": 2}}),
        with_standby({"series": ["x", {"load_sharing": {"of": ["duty", "spare"], "load": 1, "exponent": 1}}]}),
    ],
)
def test_no_warning_where_idling_takes_nothing_down(plant):
    assert plant.warnings == ()


@pytest.mark.parametrize("command", [["check"], ["run", "-n", "40", "--engine", "simpy"]])
def test_the_commands_show_it(command, ramsim, tmp_path):
    from ramsim import to_yaml

    (file := tmp_path / "plant.yaml").write_text(to_yaml(with_standby({"parallel": ["x", "spare"]}).to_dict()))
    assert "counts as down" in " ".join(ramsim(*command, file).err.split())


@pytest.mark.parametrize("name", scenarios.names())
def test_the_examples_have_neither_warning(name):
    assert not {each.code for each in ramsim.load(name).warnings} & {"idle_counts_as_down", "very_short_times"}


def gamma(scale, shape=0.1):
    return {"gamma": {"shape": shape, "scale": scale}}


def alone(life, system="a", **keys):
    return scenario({"a": {"life": life, "repair": {"time": 5}} | keys}, system)


ONE_SPARE = {"standby": {"of": ["a"]}}
OFTEN = {"exponential": {"mean": 100}}
SOUND = {"life": {"exponential": {"mean": 1e12}}, "repair": {}}
SHOCKS = [{"units": ["a"], "interval": gamma(1000)}]
TESTS = [{"units": ["a"], "every": 99, "test": {"time": gamma(1)}}]

# In each, every unit failure or test should stop the system, so the simulation shows the loss.
LOSSES = {
    "instant repair": (alone(gamma(1000), repair={}), "lives of 'a'"),
    "timed repair": (alone(gamma(1000)), "lives of 'a'"),
    "small loss": (alone({"weibull": {"shape": 0.22, "scale": 10}}), "lives of 'a'"),
    "wide lognormal": (alone({"lognormal": {"mu": 0, "sigma": 10}}), "lives of 'a'"),
    "all short": (alone(1e-13, repair={"time": 20}), "lives of 'a'"),
    "hot standby": (alone(gamma(1000), ONE_SPARE, dormancy=1), "lives of 'a'"),
    "starts": (alone(OFTEN, ONE_SPARE, count=2, start={"time": gamma(1)}, repair={}), "start times of 'a'"),
    "shocks": (scenario({"a": SOUND}, "a", common_causes=SHOCKS), "intervals of 'common cause 1'"),
    "tests": (scenario({"a": SOUND | {"hidden": True}}, "a", maintenance=TESTS), "test 'task 1'"),
    "too small a loss": (alone(gamma(1000, 0.3)), None),
    "cold standby": (alone(gamma(1000), ONE_SPARE), None),
    "no repair": (alone(gamma(1000), repair=None), None),
    "minimal repair": (alone(gamma(1000), repair={"restores": "minimal"}), None),
    "imperfect repair": (alone(gamma(1000), repair={"restores": {"keep_age": 0.01}}), None),
    "short repairs": (alone(OFTEN, repair={"time": gamma(10)}), None),
    "shocks during repair": (scenario({"a": SOUND | {"repair": {"time": 5}}}, "a", common_causes=SHOCKS), None),
}


@pytest.mark.parametrize("case", LOSSES)
def test_very_short_times_are_warned_of_when_outages_are_lost(case):
    plant, cause = LOSSES[case]
    found = ramsim.simulate(plant, replications=5000, seed=1, engine="compiled", workers=1).metrics
    counted, due = ("planned_stops", "tasks") if plant.maintenance else ("failures", "unit_failures")
    lost = 1 - found[counted].mean / found[due].mean
    if cause is None:
        assert lost < 0.001
        assert plant.warnings == ()
        return
    (warning,) = plant.warnings
    assert warning.code == "very_short_times"
    assert cause in warning
    assert counted.replace("_", " ") in warning
    assert 1 / 1.5 < float(re.search(r"roughly ([\d.]+)%", warning)[1]) / 100 / lost < 1.5


def test_short_lives_count_by_their_part_in_the_systems_failures():
    components = {"a": {"life": gamma(1000), "repair": {"time": 1}}, "b": REPAIRED, "c": REPAIRED | {"life": OFTEN}}
    assert scenario(components, {"series": [{"parallel": ["a", "b"]}, "c"]}).warnings == ()
    (warning,) = scenario(components, {"series": ["a", "b", "c"]}).warnings
    assert "roughly 3%" in warning
