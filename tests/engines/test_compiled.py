"""What only the compiled engine has: a fast path, a cache, and runs that can be cancelled."""

import shutil
import threading
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim.engines.compiled import Cancelled, CompiledEngine, cache, prepare
from sim.engines.compiled.backend.machine_code import MachineCode
from sim.engines.simpy import SimpyEngine
from sim.io import load
from tests.engines.logs import assert_same
from tests.engines.strategies import scenarios
from tests.engines.test_generated import QUICK, SEEDS
from tests.model.future_plants import UNKNOWN, pump_scenario


@st.composite
def mostly_plain_scenarios(draw):
    """Generated scenarios with most of what keeps a unit from the fast path taken out."""
    scenario = draw(scenarios()) | {"ageing_when_down": True}
    for component in scenario["components"].values():
        if "life" in component:
            component["hidden"] = False
            component.get("repair", {}).pop("spare", None)
    scenario["maintenance"] = [task for task in scenario.get("maintenance", []) if "at_age" not in task]
    return scenario


@settings(QUICK, max_examples=300)
@given(mostly_plain_scenarios(), SEEDS)
def test_the_fast_path_changes_nothing(scenario, seed):
    plant = load(scenario).plant
    assert_same(
        plant,
        SimpyEngine(plant).run(seed, 0, 2, log=True, controls=True),
        CompiledEngine(plant).run(seed, 0, 2, log=True, controls=True),
    )


def run_and_look_for_the_fast_path(plant):
    """The histories, and whether the fast path ran: nothing else draws a repair's time in advance."""
    engine = CompiledEngine(plant)
    histories = engine.run(1, 0, 1, log=True)
    memory, _ = engine._memory()
    repairs = [unit.modes[0].repair for unit in engine._state.plant.units]
    return histories, any(engine._template.read(memory, repair, "predrawn_duration") > 0 for repair in repairs)


@pytest.mark.parametrize("name", UNKNOWN)
def test_the_fast_path_stands_aside_for_an_unknown_feature(name):
    plant = pump_scenario().plant
    fast, ran = run_and_look_for_the_fast_path(plant)
    assert ran
    general, ran = run_and_look_for_the_fast_path(UNKNOWN[name](plant))
    assert not ran
    assert_same(plant, fast, general)


def test_the_fast_path_stands_aside_where_ages_stop_with_the_system():
    _, ran = run_and_look_for_the_fast_path(replace(pump_scenario().plant, ageing_when_down=False))
    assert not ran


def restless_unit(horizon):
    unit = {"life": {"exponential": {"mean": 1}}, "repair": {"time": 1}}
    return load({"format": 1, "horizon": horizon, "components": {"a": unit}, "system": "a"}).plant


def test_a_log_longer_than_the_first_buffer_is_whole():
    plant = restless_unit(25_000)
    histories = CompiledEngine(plant).run(1, 0, 1, log=True)
    assert len(histories.log) > 2**16
    assert_same(plant, SimpyEngine(plant).run(1, 0, 1, log=True), histories)


def test_cancel_ends_the_run_in_progress_and_no_later_one():
    prepare()
    engine = CompiledEngine(restless_unit(1e6))
    threading.Timer(0.3, engine.cancel).start()
    with pytest.raises(Cancelled):
        engine.run(1, 0, 10_000)
    assert len(engine.run(1, 0, 1).rows) == 1


@pytest.mark.parametrize(
    "source",
    [
        "engines/compiled/kernel/queues.py",
        "engines/compiled/kernel/importance_sampling/forcing.py",
        "engines/compiled/backend/pointers.py",
        "sampling/distributions.py",
        "engines/histories.py",
    ],
)
def test_the_cache_is_keyed_on_every_source_of_the_kernel(source, tmp_path):
    shutil.copytree(cache._HERE.parent.parent, tmp_path / "sim", ignore=shutil.ignore_patterns("__pycache__"))
    fingerprint, package = cache._fingerprint.__wrapped__, tmp_path / "sim/engines/compiled"
    assert fingerprint(package) == fingerprint(cache._HERE)
    with (tmp_path / "sim" / source).open("r+") as file:
        file.write("#")
    assert fingerprint(package) != fingerprint(cache._HERE)


def test_a_damaged_cache_is_not_run(tmp_path, monkeypatch):
    monkeypatch.setenv("RAMSIM_CACHE", str(tmp_path))
    code = MachineCode("entry", b"some\ncode")
    assert cache.write_cache(code)
    assert cache.read_cache() == code
    (saved,) = tmp_path.iterdir()
    saved.write_bytes(saved.read_bytes()[:-1])
    assert cache.read_cache() is None


def test_a_cache_that_cannot_be_written_is_no_error(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("RAMSIM_CACHE", str(tmp_path / "file"))
    assert not cache.write_cache(MachineCode("entry", b"code"))
    assert cache.read_cache() is None
