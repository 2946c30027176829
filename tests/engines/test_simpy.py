"""The parts of the SimPy engine: ageing clocks, the evaluator of the structure, and jobs with several claims."""

import numpy as np
import pytest

from sim.engines import steps
from sim.engines.histories import LOG_ENTRY, CrewTotal, StoreTotal
from sim.engines.simpy import SimpyEngine
from sim.engines.simpy.ageing import Ageing
from sim.engines.simpy.clocks import AgeingClock
from sim.engines.simpy.draws import Draws
from sim.engines.simpy.history import History
from sim.engines.simpy.rounds import RoundEnvironment
from sim.engines.simpy.structure import Diagram, Node, WhatIf, system_flow
from sim.engines.simpy.timers import Timer
from sim.io import load
from tests.engines.logs import describe
from tests.engines.test_groups import accelerated
from tests.engines.test_rules import NEVER, Story, unit


def plant_of(components, system, horizon=20, **more):
    return load({"format": 1, "horizon": horizon, "components": components, "system": system, **more}).plant


def test_a_change_of_speed_touches_no_unit(monkeypatch):
    calls, set_rates = [], Ageing.set_rates
    monkeypatch.setattr(Ageing, "set_rates", lambda *arguments: calls.append(set_rates(*arguments)))
    units = {"u": {"count": 50, **unit({"exponential": {"mean": 10}}, 0.01)}}
    story = Story(SimpyEngine, 20, units, system=accelerated("u", load=50, k=50), ageing_when_down=False)
    failures = sum(story.of_units("FAILURES"))
    assert failures > 50
    assert len(calls) <= 50 + 2 * failures


def test_a_clock_forgets_old_settings_but_no_current_one():
    env = RoundEnvironment(100, 0, 10)
    clock, fired = AgeingClock(env, env, speed=2), []
    timers = [Timer(env, steps.FAILURES, rank) for rank in range(3)]
    for timer in timers:
        timer.callbacks.append(lambda timer: fired.append((env.now, timer.rank)))
    clock.set_timer(timers[0], 30)
    clock.set_timer(timers[1], 10)
    for reading in range(1000, 19, -1):
        clock.set_timer(timers[2], reading)
    assert len(clock._queue) < 100
    env.run()
    assert fired == [(5, 1), (10, 2), (15, 0)]


def test_a_what_if_leaves_the_diagram_alone_and_reads_only_what_changed():
    plant = plant_of({"u": {"count": 40, **NEVER}}, {"k_of_n": {"k": 39, "of": ["u"]}})
    units, read, flips = [Node(up=True) for _ in plant.units], [], []
    diagram = Diagram(units, plant)
    what_if = WhatIf(plant, lambda index: read.append(index) or units[index].up)
    assert what_if.system_is_up()
    for index in (3, 7):
        units[index].flip()
        what_if.dirty_units.add(index)
    for node in diagram.nodes:
        node.listeners.append(lambda: flips.append(1))
    read.clear()
    assert what_if.system_is_up(also_up=[7])
    assert not what_if.system_is_up()  # the supposition is not kept
    assert (read, flips, diagram.system.up) == ([3, 7], [], False)


def test_flow_does_not_drift():
    capacities = [1e17, 0.1, 0.2, float("inf"), 0.3]
    units = {f"u{i}": NEVER | ({"capacity": size} if i != 3 else {}) for i, size in enumerate(capacities)}
    plant = plant_of(units, {"parallel": list(units)}, demand=1)
    nodes = [Node(up=True) for _ in units]
    flow = system_flow(Diagram(nodes, plant), plant)
    nodes[3].flip()
    nodes[0].flip()
    assert flow.value == pytest.approx(0.6, rel=1e-15)


def run_with_claims(plant, claims):
    """One history in which each unit's repair has these claims, which no scenario can ask for yet."""
    entries = []
    history = History(plant, 0, Draws({}, 1, 0), None, entries)
    for crew in history.crews[1:]:
        crew.queue = history.crews[0].queue
        crew.queue.free += crew.size
    for each, (spares, crews) in zip(history.units, claims, strict=True):
        each._repairs[0].spares = [(history.stores[store], items) for store, items in spares.items()]
        each._repairs[0].crews = [(history.crews[crew], members) for crew, members in crews.items()]
    history.run()
    log = describe(plant, np.array(entries, LOG_ENTRY))
    return history, [entry.replace(" REPAIR_STARTED", "") for entry in log if "REPAIR_STARTED" in entry]


def test_a_job_takes_all_its_crews_at_once_and_is_passed_over_until_then():
    units = {"a": unit(1, 4, crew="crane"), "b": unit(2, 9, crew="fitters"), "c": unit(3, 3, crew="fitters")}
    plant = plant_of(units, {"parallel": list(units)}, 7, crews={"fitters": {"size": 2}, "crane": {}})
    history, starts = run_with_claims(plant, [({}, {1: 1}), ({}, {0: 2, 1: 1}), ({}, {0: 1})])
    assert starts == ["1 a", "3 c", "6 b"]  # a fails again at 6, and waits behind b
    assert [crew.totals[CrewTotal.BUSY_TIME] for crew in history.crews] == [3 + 2 * 1, 4 + 1]
    assert [crew.totals[CrewTotal.WAITING_TIME] for crew in history.crews] == [4, 4 + 1]


def test_a_job_queues_at_each_store_and_takes_its_whole_quantity():
    units = {"a": unit(1, 50, spare="kits"), "b": unit(2, 50, spare="seals")}
    stores = {"kits": {"stock": 1}, "seals": {"stock": 1, "reorder_at": 0, "order": 1, "lead_time": 3}}
    plant = plant_of(units, {"parallel": list(units)}, stores=stores)
    history, starts = run_with_claims(plant, [({0: 1, 1: 2}, {}), ({1: 1}, {})])
    assert starts == ["4 a", "4 b"]  # b does not take the one seal from under a
    assert [store.totals[StoreTotal.WAITING_TIME] for store in history.stores] == [0, 3 + 2]
    assert history.stores[1].totals[StoreTotal.ORDERS] == 3
