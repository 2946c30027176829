"""One history of a result, run again for its log and read as the spells of each unit and of the system."""

from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass, replace
from enum import Enum
from typing import NamedTuple

import numpy as np

from sim import Result
from sim.engines.histories import Event, SystemTotal
from sim.model.plant import Plant
from sim.running.choice import compiled_is_ready
from sim.running.forecast import events_per_history
from sim.running.workers import local_workers

SYSTEM = -1  # the subject of the system's entries in a log

_SEARCH_EVENTS = {"simpy": 15_000, "compiled": 2_000_000}
_LOG_EVENTS = {"simpy": 15_000, "compiled": 100_000}


class State(Enum):
    RUNNING = "running"
    IDLE = "idle"
    STARTING = "starting"
    HIDDEN = "hidden failure"
    WAITING = "failed, waiting"
    ABANDONED = "failed for good"
    REPAIR = "repair"
    MAINTENANCE = "maintenance or test"
    STOPPED = "planned stop"
    FAILED = "system failure"


class Spell(NamedTuple):
    start: float
    end: float
    state: State


@dataclass(frozen=True)
class History:
    """`spells` run from 0 to `end` for each unit's position and for SYSTEM. Work that takes no time has a spell too."""

    number: int
    start: float  # of the time that counts
    end: float  # short of the horizon where the whole log would be too long
    spells: dict[int, list[Spell]]

    def outages(self) -> list[Spell]:
        return [each for each in self.spells[SYSTEM] if each.state is not State.RUNNING and each.end >= self.start]


_ENTERED = {
    Event.RUNNING: State.RUNNING,
    Event.IDLE: State.IDLE,
    Event.STARTING: State.STARTING,
    Event.REPAIR_STARTED: State.REPAIR,
    Event.TASK_STARTED: State.MAINTENANCE,
    Event.SYSTEM_FAILED: State.FAILED,
    Event.SYSTEM_STOPPED: State.STOPPED,
    Event.SYSTEM_UP: State.RUNNING,
}
_FAILURES = (Event.FAILED, Event.FAILED_BY_SHOCK, Event.FAILED_TO_START)


def rerun_history(result: Result) -> History:
    """The first history with a system failure, else with any outage, among as many as can be run in a moment."""
    engine = "compiled" if result.run.engine == "compiled" and compiled_is_ready() else "simpy"
    plant, seed = result.scenario.plant, result.run.seed
    events = max(events_per_history(plant), result.run.events / result.run.replications)
    if events > _LOG_EVENTS[engine] + 4 * len(plant.units):
        end = plant.horizon * (_LOG_EVENTS[engine] + 4 * len(plant.units)) / events
        plant = replace(plant, horizon=end, warm_up=plant.warm_up if plant.warm_up < end / 2 else 0.0)
    count = max(1, min(result.run.replications, int(_SEARCH_EVENTS[engine] / (events + 2 * len(plant.units)))))
    with closing(local_workers(engine, 1)) as workers:
        rows = workers.submit(lambda each: each.run(seed, 0, count), plant).result().rows
        number = int(np.argmax(2 * (rows[:, SystemTotal.FAILURES] > 0) + (rows[:, SystemTotal.DOWNTIME] > 0)))
        log = workers.submit(lambda each: each.run(seed, number, 1, log=True), plant).result().log
    assert log is not None
    return History(number, plant.warm_up, plant.horizon, _spells(plant, log.tolist()))


def _spells(plant: Plant, log: list[tuple[int, float, int, int, int]]) -> dict[int, list[Spell]]:
    changes = {subject: [(0.0, State.RUNNING)] for subject in range(SYSTEM, len(plant.units))}
    outside_work: dict[int, State] = defaultdict(lambda: State.RUNNING)  # a task need not change it
    for _, time, event, subject, detail in log:
        if event in _ENTERED:
            state = _ENTERED[Event(event)]
        elif event == Event.TASK_ENDED:
            state = outside_work[subject]
        elif event in _FAILURES or event == Event.FAILURE_FOUND:
            mode = plant.units[subject].component.modes[detail]
            known = State.WAITING if mode.repair else State.ABANDONED
            state = State.HIDDEN if mode.hidden and event != Event.FAILURE_FOUND else known
        else:
            continue
        if state is not State.MAINTENANCE:
            outside_work[subject] = state
        changes[subject].append((time, state))
    return {subject: _joined(each, plant.horizon) for subject, each in changes.items()}


def _joined(changes: list[tuple[float, State]], horizon: float) -> list[Spell]:
    ends = [time for time, _ in changes[1:]] + [horizon]
    instant = (State.REPAIR, State.MAINTENANCE, State.FAILED, State.STOPPED)
    spells = (Spell(start, end, state) for (start, state), end in zip(changes, ends, strict=True))
    return [each for each in spells if each.end > each.start or each.state in instant]
