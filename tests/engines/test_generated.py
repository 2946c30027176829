"""On generated scenarios that mix every feature, the two engines give one log, and the log explains every total."""

import pickle
from collections import Counter

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from sim.engines.compiled import CompiledEngine
from sim.engines.histories import Event
from sim.engines.simpy import SimpyEngine
from sim.io import load
from sim.model.plant import Restoration, Structure
from tests.engines.audit import audit
from tests.engines.logs import assert_same
from tests.engines.strategies import scenarios

SEEDS = st.integers(0, 2**64 - 1)
QUICK = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
FEATURES = {
    "warm-up": lambda plant: plant.warm_up > 0,
    "no ageing when down": lambda plant: not plant.ageing_when_down,
    "named block": lambda plant: plant.named_blocks,
    "accelerated load": lambda plant: any(block.accelerated for block in plant.blocks),
    "tampered load": lambda plant: any(block.exponent and not block.accelerated for block in plant.blocks),
    "shared node": lambda plant: 2 in Counter(node for block in plant.blocks for node in block.members).values(),
    "warm standby": lambda plant: any(unit.component.dormancy for unit in plant.units),
    "coupled condition": lambda plant: any(
        unit.component.condition and unit.component.condition.depends_on is not None for unit in plant.units
    ),
    "demand profile": lambda plant: plant.demand and len(plant.demand.levels) > 1,
    "network flow": lambda plant: plant.demand and any(block.links for block in plant.blocks),
    **{kind.name: lambda plant, kind=kind: any(b.structure is kind for b in plant.blocks) for kind in Structure},
    **{
        f"restores {kind.name}": lambda plant, kind=kind: any(task.job.restores is kind for task in plant.tasks)
        for kind in Restoration
    },
    **{
        key: lambda plant, key=key: any(getattr(task, key) for task in plant.tasks)
        for key in ["every", "at", "at_age", "on_system_failure", "if_age_above", "if_hazard_above", "if_state_above"]
    },
}


def listed_names(value):
    if isinstance(value, dict):
        return {name for item in value.values() for name in listed_names(item)}
    if isinstance(value, list):
        return {name for item in value for name in ([item] if isinstance(item, str) else listed_names(item))}
    return set()


def test_engines_agree_and_the_log_explains_the_totals():
    events, features, listed_counts = Counter(), Counter(), Counter()

    @settings(QUICK, max_examples=1200)
    @given(scenarios(), SEEDS, st.integers(0, 10**9))
    def check(scenario, seed, first):
        plant = load(scenario).plant
        histories = SimpyEngine(plant).run(seed, first, 2, log=True, controls=True)
        audit(plant, histories, first)
        assert_same(plant, histories, CompiledEngine(plant).run(seed, first, 2, log=True, controls=True))
        events.update(set(histories.log["event"].tolist()))
        features.update(name for name, is_used in FEATURES.items() if is_used(plant))
        names = listed_names(scenario) & set(scenario["components"])
        listed_counts.update({scenario["components"][name].get("count") for name in names})

    check()
    assert [event.name for event in Event if events[event] < 5] == []
    assert [name for name in FEATURES if features[name] < 5] == []
    assert [count for count in range(4) if listed_counts[count] < 5] == []  # components named in lists


@pytest.mark.parametrize("engine_type", [SimpyEngine, CompiledEngine])
@settings(QUICK, max_examples=40)
@given(scenarios(), SEEDS)
def test_histories_do_not_depend_on_batches_or_logging(engine_type, scenario, seed):
    engine = engine_type(load(scenario).plant)
    whole = engine.run(seed, 0, 4, log=True)
    parts = [engine.run(seed, 0, 1), engine.run(seed, 1, 3)]
    np.testing.assert_array_equal(np.vstack([part.rows for part in parts]), whole.rows)
    np.testing.assert_array_equal(sum(part.down_counts for part in parts), whole.down_counts)
    assert parts[0].log is None


@settings(QUICK, max_examples=10)
@given(scenarios())
def test_simpy_engine_can_be_sent_to_another_process(scenario):
    engine = SimpyEngine(load(scenario).plant)
    rows = engine.run(1, 0, 2).rows
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(engine)).run(1, 0, 2).rows, rows)
