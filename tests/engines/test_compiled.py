"""What only the compiled engine has: shortcuts, a cache, and runs that can be cancelled."""

import shutil
import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim.engines.compiled import Cancelled, CompiledEngine, cache, prepare
from sim.engines.compiled.backend.machine_code import MachineCode
from sim.engines.compiled.initial_state import build_state
from sim.engines.compiled.kernel import entities
from sim.engines.histories import Columns, CrewTotal, StoreTotal
from sim.engines.simpy import SimpyEngine
from sim.io import load
from sim.model.plant import PlantJob, PlantTask
from tests.engines.logs import assert_same, describe
from tests.engines.strategies import scenarios
from tests.engines.test_generated import QUICK, SEEDS
from tests.engines.test_rules import unit
from tests.engines.test_simpy import plant_of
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


def run_and_look_for_the_fast_path(plant, seed=1):
    """The histories, and whether the fast path ran in the last: nothing else draws a repair's time in advance."""
    engine = CompiledEngine(plant)
    histories = engine.run(seed, 0, 2, log=True, controls=True)
    memory = engine._memory()[0]
    repairs = [mode.repair for unit in engine._state.plant.units for mode in unit.modes if mode.repair]
    return histories, any(engine._template.read(memory, repair, "predrawn_at") for repair in repairs)


def test_the_fast_path_runs_and_changes_nothing():
    runs = []

    @settings(QUICK, max_examples=300)
    @given(mostly_plain_scenarios(), SEEDS)
    def check(scenario, seed):
        plant = load(scenario).plant
        histories, ran = run_and_look_for_the_fast_path(plant, seed)
        assert_same(plant, SimpyEngine(plant).run(seed, 0, 2, log=True, controls=True), histories)
        runs.append(ran)

    check()
    assert sum(runs) > 50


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


def fans(**more):
    """Fans whose failures are hidden, and a crew of one that their tests share with long repairs."""
    fan = {"count": 3, "hidden": True, "life": {"exponential": {"mean": 30}}, "repair": {"time": 2.5, "crew": "crew"}}
    check = {"units": ["fan"], "every": 1, "test": {"cost": 0.1, "finds": 0.5, "crew": "crew"}}
    scenario = {"components": {"fan": fan}, "system": {"parallel": ["fan"]}, "crews": {"crew": {}}}
    return load({"format": 1, "horizon": 100, "warm_up": 3, **scenario, "maintenance": [check, *more.values()]}).plant


def run_and_count_the_tests_in_one_step(plant, **options):
    engine = CompiledEngine(plant)
    rows = engine.run(1, 0, 50, **options).rows
    return rows, engine._template.read(engine._memory()[0], engine._state, "tests_in_one_step")


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"same_time": {"units": ["fan.2"], "every": 2, "do": {"time": 1, "crew": "crew", "priority": 1}}},
        {"by_age": {"units": ["fan"], "at_age": 4, "do": {"crew": "crew", "cost": 0.7}}},
    ],
)
def test_tests_that_can_change_nothing_take_one_step_and_give_the_same_totals(more):
    stepwise, none = run_and_count_the_tests_in_one_step(fans(**more), log=True)
    quick, many = run_and_count_the_tests_in_one_step(fans(**more))
    assert none == 0 and 5 < many < 100
    np.testing.assert_array_equal(quick, stepwise)


@pytest.mark.parametrize("name", UNKNOWN)
def test_tests_take_all_their_steps_with_an_unknown_feature(name):
    plant = pump_scenario().plant
    plant = replace(plant, tasks=(PlantTask("look", (0,), PlantJob(), is_test=True, every=1, first=1),))
    assert run_and_count_the_tests_in_one_step(plant)[1] > 0
    assert run_and_count_the_tests_in_one_step(UNKNOWN[name](plant))[1] == 0


def run_with_claims(monkeypatch, plant, claims):
    """As its namesake for the SimPy engine."""

    def build_with_claims(*arguments, **options):
        state = build_state(*arguments, **options)
        crews, pool = state.plant.crews, entities.CrewPool(0, sum(crew.size for crew in plant.crews))
        state.plant.pools[:] = [pool]
        state.plant.fast_units[:] = [None] * len(state.plant.fast_units)
        for each, (spares, members) in zip(state.plant.units, claims, strict=True):
            order, stores = each.modes[0].repair, state.plant.stores
            order.spare_requests = [entities.Request(order, store=stores[n], items=spares[n]) for n in spares]
            if members:
                order.job = replace(
                    order.job, pool=pool, crews=[entities.CrewClaim(crews[n], members[n]) for n in members]
                )
        return state

    monkeypatch.setattr("sim.engines.compiled.engine.build_state", build_with_claims)
    histories = CompiledEngine(plant).run(1, 0, 1, log=True)
    log = describe(plant, histories.log)
    return histories.rows[0], [entry.replace(" REPAIR_STARTED", "") for entry in log if "REPAIR_STARTED" in entry]


def test_a_job_takes_all_its_crews_at_once_and_is_passed_over_until_then(monkeypatch):
    units = {"a": unit(1, 4, crew="crane"), "b": unit(2, 9, crew="fitters"), "c": unit(3, 3, crew="fitters")}
    plant = plant_of(units, {"parallel": list(units)}, 7, crews={"fitters": {"size": 2}, "crane": {}})
    row, starts = run_with_claims(monkeypatch, plant, [({}, {1: 1}), ({}, {0: 2, 1: 1}), ({}, {0: 1})])
    crews = row[Columns(plant).crews].reshape(2, -1)
    assert starts == ["1 a", "3 c", "6 b"]
    assert crews[:, CrewTotal.BUSY_TIME].tolist() == [3 + 2 * 1, 4 + 1]
    assert crews[:, CrewTotal.WAITING_TIME].tolist() == [4, 4 + 1]


def test_a_job_queues_at_each_store_and_takes_its_whole_quantity(monkeypatch):
    units = {"a": unit(1, 50, spare="kits"), "b": unit(2, 50, spare="seals")}
    stores = {"kits": {"stock": 1}, "seals": {"stock": 1, "reorder_at": 0, "order": 1, "lead_time": 3}}
    plant = plant_of(units, {"parallel": list(units)}, stores=stores)
    row, starts = run_with_claims(monkeypatch, plant, [({0: 1, 1: 2}, {}), ({1: 1}, {})])
    assert starts == ["4 a", "4 b"]
    assert row[Columns(plant).stores].reshape(2, -1)[:, StoreTotal.WAITING_TIME].tolist() == [0, 3 + 2]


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
        "engines/compiled/kernel/importance_sampling/branches.py",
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
    code = MachineCode({"entry": "symbol"}, b"some\ncode")
    assert cache.write_cache(code)
    assert cache.read_cache() == code
    (saved,) = tmp_path.iterdir()
    saved.write_bytes(saved.read_bytes()[:-1])
    assert cache.read_cache() is None


def test_a_cache_that_cannot_be_written_is_no_error(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("RAMSIM_CACHE", str(tmp_path / "file"))
    assert not cache.write_cache(MachineCode({"entry": "symbol"}, b"code"))
    assert cache.read_cache() is None
