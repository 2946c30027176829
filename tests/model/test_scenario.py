import json
import math
import pickle

import numpy as np
import pytest
from scipy import stats

from sim.model import (
    Component,
    Exponential,
    Fixed,
    Job,
    KeepAge,
    KOfN,
    Lognormal,
    Network,
    Parallel,
    Scenario,
    ScenarioError,
    Series,
    Task,
    Weibull,
)
from sim.model.plant import INLET, OUTLET, Restoration, Structure


def station():
    return Scenario(
        horizon="10 y",
        time_unit="d",
        parameters={"pumps": 3, "age": "12 wk", "check": "$age / 2"},
        components={
            "pump": Component(
                count="$pumps", life=Weibull(shape=2.2, scale="6000 h"), repair=Job(time=1, restores=KeepAge(0.5))
            ),
            "valve": Component(life=Exponential(mean="2 y"), repair=Job(time=Lognormal(mean="36 h", sd=2))),
        },
        system=Series(["valve", KOfN(k="$pumps - 1", of=["pump"])]),
        maintenance=[Task(units=["pump", "pump.1"], every="$check", do=Job(time=Fixed("12 h")))],
    )


def test_the_plant_is_numeric_in_the_time_unit():
    plant = station().plant
    assert plant.horizon == 3650
    assert [unit.name for unit in plant.units] == ["pump.1", "pump.2", "pump.3", "valve"]
    pump, valve = plant.units[0].component.modes[0], plant.units[3].component.modes[0]
    assert pump.life == Weibull(shape=2.2, scale=250)
    assert (pump.repair.restores, pump.repair.keep) == (Restoration.KEEP_AGE, 0.5)
    assert valve.life.rate == 1 / 730
    repair = stats.lognorm(valve.repair.time.sigma, scale=math.exp(valve.repair.time.mu))
    assert (repair.mean(), repair.std()) == pytest.approx((1.5, 2))
    blocks = [(block.structure, block.members, block.need) for block in plant.blocks]
    assert blocks == [(Structure.K_OF_N, (0, 1, 2), 2), (Structure.SERIES, (3, 4), 2)]
    assert plant.system == 5
    (task,) = plant.tasks
    assert (task.name, task.units, task.every, task.first, task.job.time) == ("task 1", (0, 1, 2), 42, 42, Fixed(0.5))


def test_with_parameters_leaves_the_original():
    original = station()
    changed = original.with_parameters(pumps=np.int64(5), age="10 d")
    assert changed.parameters == {"pumps": 5, "age": 10, "check": 5}
    assert changed.plant.blocks[0].need == 4
    assert original.parameters == {"pumps": 3, "age": 84, "check": 42}


def test_setting_a_derived_parameter_drops_what_only_it_used():
    changed = station().with_parameters(check=7)
    assert Scenario(**changed.to_dict()).parameters == {"pumps": 3, "check": 7}
    with pytest.raises(ScenarioError, match=r"nothing uses \$age"):
        station().with_parameters(check=7, age=1)


@pytest.mark.parametrize(("values", "text"), [({"pums": 1}, "did you mean 'pumps'"), ({"pumps": 1}, "= 0")])
def test_bad_parameters(values, text):
    with pytest.raises(ScenarioError, match=text):
        station().with_parameters(**values)


def test_round_trips_keep_the_expressions():
    scenario = station().with_parameters(pumps="4")
    data = json.loads(json.dumps(scenario.to_dict(), allow_nan=False))
    assert data["parameters"] == {"pumps": 4, "age": "12 wk", "check": "$age / 2"}
    for copy in (Scenario(**data), pickle.loads(pickle.dumps(scenario))):
        assert copy == scenario and hash(copy) == hash(scenario)
        assert copy.with_parameters(pumps=3).plant == station().plant


def test_it_cannot_be_changed():
    scenario = station()
    scenario.to_dict()["components"].clear()
    with pytest.raises(ValueError, match="frozen"):
        scenario.horizon = 1
    with pytest.raises(TypeError):
        scenario.components["pump"] = None
    assert scenario.model_copy(update={"horizon": 5}).plant.horizon == 5
    assert scenario.with_parameters() == station()


def test_a_part_alone_lists_all_its_mistakes():
    with pytest.raises(ScenarioError) as caught:
        Weibull(shape=-1, scael=2)
    assert str(caught.value).splitlines() == [
        "Weibull.shape: expected a number above 0, got -1",
        "Weibull.scael: unknown key 'scael'; did you mean 'scale'?",
    ]


def test_a_component_gives_a_link_for_each_unit():
    links = [("in", "a"), ("a", "b"), ("b", "out")]
    components = {"b": Component(life=1), "a": Component(count=2, life=1)}
    (block,) = Scenario(horizon=1, components=components, system=Network(links=links)).plant.blocks
    assert block.members == (1, 2, 0)
    assert set(block.links) == {(INLET, 0), (INLET, 1), (0, 2), (1, 2), (2, OUTLET)}


def test_named_blocks_stand_once_however_deep():
    blocks = {f"b{i}": Series([f"b{i + 1}", Parallel([f"b{i + 1}"])]) for i in range(2000)} | {"b2000": "a"}
    plant = Scenario(horizon=1, components={"a": Component(life=1)}, blocks=blocks, system="b0").plant
    assert len(plant.blocks) == 4000
    assert all(max(block.members) <= i for i, block in enumerate(plant.blocks))
