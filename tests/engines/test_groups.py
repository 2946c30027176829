"""Units that age, start and stop as groups, on both engines: clocks, standby blocks, and very many units at once."""

import pytest

from sim.engines.compiled import CompiledEngine
from sim.engines.histories import Event
from sim.engines.simpy import SimpyEngine
from sim.io import load
from tests.engines.logs import assert_same
from tests.engines.test_rules import NEVER, Story, task, unit


@pytest.fixture(params=[SimpyEngine, CompiledEngine])
def engine(request):
    return request.param


def accelerated(*units, load=2, **more):
    return {"load_sharing": {"of": list(units), "load": load, "exponent": 1, "model": "accelerated", **more}}


def test_ties_hold_across_a_load_that_changes_and_ages_that_stop(engine):
    # b is 0.3 old when a fails and then ages twice as fast. All ages stand still from 0.4 to 1.1.
    units = {"a": unit(0.3, 10), "b": unit(0.9), "c": unit(0.6), "gate": unit(0.4, 0.7)}
    tests = [task("look", "b", at_age=0.7, test={}), task("oil", "gate", at_age=0.2, test={})]
    system = {"series": [accelerated("a", "b"), "c", "gate"]}
    story = Story(engine, 1.3, units, system=system, maintenance=tests, ageing_when_down=False)
    assert story["FAILED"] == "0.3 a, 0.4 gate, 1.3 b, 1.3 c"
    assert story["TASK_STARTED"] == "0.2 gate oil, 1.2 b look, 1.3 gate oil"
    assert story.of_units("OUTAGES") == [0, 0.5, 0.5, 1]  # b and c fail in one round


@pytest.mark.parametrize(("ageing_when_down", "back_up"), [(True, "3"), (False, "2, 3")])
def test_a_unit_with_no_life_left_returns_to_an_empty_block(engine, ageing_when_down, back_up):
    units = {"a": {"modes": {"x": unit(2), "y": unit(2)}}}
    story = Story(engine, 3.5, units, system=accelerated("a"), ageing_when_down=ageing_when_down)
    assert (story["FAILED"], story["SYSTEM_UP"]) == ("1 a x, 2 a y", back_up)


def test_an_idle_unit_ages_with_the_plant_and_not_with_the_load(engine):
    # a runs alone at twice the speed. b is 0.5 old at the stop from 1 to 4, and 1 old when it takes over at 5.
    units = {"a": unit(4, 50), "b": unit(7, 50) | {"dormancy": 0.5}, "gate": NEVER}
    system = {"series": [{"standby": {"of": ["a", "b"]}}, accelerated("a", "b"), "gate"]}
    stop = task("stop", "gate", at=[1], do={"time": 3})
    story = Story(engine, 10, units, system=system, maintenance=[stop], ageing_when_down=False)
    assert story["FAILED"] == "5 a, 8 b"


def test_a_standby_block_starts_its_first_idle_unit_whenever_that_came_back(engine):
    units = {"a": unit(2, 3), "b": NEVER, "c": unit(4, 50), "d": NEVER}
    overhaul = task("overhaul", "b", at=[1], do={"time": 3})
    story = Story(engine, 9, units, system={"standby": {"of": list(units)}}, maintenance=[overhaul])
    assert story["RUNNING"] == "2 c, 6 a, 8 b"


def test_an_age_that_rounding_leaves_just_short_of_an_empirical_life_has_passed_it(engine):
    # 0.7 × 3 is 2.0999999999999996. Taken at its word, the unit would have no life left after some repairs.
    units = {"a": unit({"empirical": {"values": [2.1, 3]}}, 1, restores={"keep_age": 0.7})}
    plant = load({"format": 1, "horizon": 4.5, "components": units, "system": "a"}).plant
    log = engine(plant).run(1, 0, 40, log=True).log
    assert [event for _, time, event, *_ in log.tolist() if time == 4].count(Event.RUNNING) > 10
    assert Event.FAILED not in log["event"][log["time"] == 4]


def test_a_tiny_load_is_the_same_as_a_longer_life(engine):
    def log_with(load):
        units = {"u": {"count": 4, **unit({"weibull": {"shape": 2, "scale": 10 * (load / 4) ** 4}}, 1)}}
        system = {"load_sharing": {"of": ["u"], "load": load, "exponent": 4, "model": "accelerated"}}
        return Story(engine, 40, units, system=system)

    tiny, plain = log_with(0.001), log_with(4)
    assert plain["SYSTEM_FAILED"].count(",") > 5
    assert tiny.row == pytest.approx(plain.row, rel=1e-6)


def test_a_huge_load_on_one_unit_leaves_the_lives_of_the_others_whole(engine):
    system = {"load_sharing": {"of": ["a", "b"], "load": 2, "exponent": 60, "model": "accelerated"}}
    story = Story(engine, 50, {"a": unit(10, 5), "b": {"life": 1e40}}, system=system)
    assert story["FAILED"] == "10 a, 25 a, 40 a"


def test_an_old_unit_that_reaches_its_age_as_the_system_stops_is_maintained_then(engine):
    units = {"a": {"age": 43800.2, "life": 1e9}, "b": unit(0.6, 5)}
    overhaul = task("overhaul", at_age=43800.8, do={"time": 1})
    story = Story(engine, 6, units, system={"series": ["a", "b"]}, maintenance=[overhaul], ageing_when_down=False)
    assert story["TASK_STARTED"] == "0.6 a overhaul"


@pytest.mark.parametrize("count", [62, 63, 64, 65, 4200])
def test_very_many_units_act_in_order_within_one_round(count):
    life = {"empirical": {"values": [1, 2, 3, 50]}}
    scenario = {
        "format": 1,
        "horizon": 4,
        "demand": count / 2,
        "ageing_when_down": False,
        "components": {"u": {"count": count, "capacity": 1, **unit(life, 1, crew="fitters")}},
        "system": {"series": [{"standby": {"of": ["u"], "need": count // 2}}]},
        "crews": {"fitters": {"size": count // 3}},
        "maintenance": [task("oil", "u", every=2, do={"time": 0.5})],
    }
    plant = load(scenario).plant
    assert_same(plant, SimpyEngine(plant).run(1, 0, 1, log=True), CompiledEngine(plant).run(1, 0, 1, log=True))
