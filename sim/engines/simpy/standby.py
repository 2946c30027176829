"""Standby blocks, and the starting of their idle units."""

from __future__ import annotations

from heapq import heappop, heappush
from typing import TYPE_CHECKING

from sim.engines import steps
from sim.engines.histories import Event
from sim.engines.simpy.structure import Block
from sim.engines.simpy.timers import ProcessSteps, Timer
from sim.engines.simpy.units import Unit
from sim.engines.states import IDLE, RUNNING, STARTING

if TYPE_CHECKING:
    from sim.engines.simpy.history import History


class Standby:
    """The process of a standby block: it starts idle units, in order, whenever too few are running or starting."""

    def __init__(self, history: History, block: Block, rank: int) -> None:
        self._need = block.spec.need
        self._units = [history.units[member] for member in block.spec.members]
        self._positions = {unit: position for position, unit in enumerate(self._units)}
        self._starters: dict[Unit, Starter] = {}
        self._on_duty = set(self._units[: self._need])
        # A heap of the positions of all idle units. One that is out of service stays in it until it comes up.
        self._idle = list(range(self._need, len(self._units)))
        self._listed = set(self._units[self._need :])  # the units in that heap
        for unit in self._units:
            unit.standby = self
        self._timer = Timer(history.env, steps.SETTLING, rank)
        history.env.process(self._keep_enough_running())

    def on_settled(self, unit: Unit) -> None:
        if unit.duty != IDLE:
            self._on_duty.add(unit)
            return
        self._on_duty.discard(unit)
        if unit.in_service and unit not in self._listed:
            self._listed.add(unit)
            heappush(self._idle, self._positions[unit])
        if self._should_start():
            self._timer.notify()

    def _should_start(self) -> bool:
        return len(self._on_duty) < self._need and bool(self._idle)

    def _keep_enough_running(self) -> ProcessSteps:
        while True:
            yield self._timer
            while self._should_start():
                unit = self._units[heappop(self._idle)]
                self._listed.remove(unit)
                if unit.in_service:
                    if unit not in self._starters:
                        self._starters[unit] = Starter(unit)
                    self._starters[unit].start()


class Starter:
    """Takes one unit from idle to running."""

    def __init__(self, unit: Unit) -> None:
        draws, component = unit.history.draws, unit.component
        self._unit = unit
        self._succeeds = draws.chances(component.start_success, unit.name, "start success")
        self._duration = draws.durations(component.start_time, unit.name, "start time")
        self._timer = Timer(unit.env, steps.ENDS, 2 * unit.index + 1)  # just after the unit's work
        unit.env.process(self._end_starts())

    def start(self) -> None:
        unit, env = self._unit, self._unit.env
        if not self._succeeds():
            unit.fail(unit.ageing.modes[0], Event.FAILED_TO_START)
            return
        unit.ready_at = env.now + self._duration()
        if unit.ready_at <= env.instant_end:
            unit.duty = RUNNING
        else:
            unit.log.record(Event.STARTING, unit.index)
            unit.duty = STARTING
            self._timer.at(unit.ready_at)
        unit.settle()

    def _end_starts(self) -> ProcessSteps:
        while True:
            yield self._timer
            if self._unit.duty == STARTING:  # unless a failure or a task has cut the start short
                self._unit.duty = RUNNING
                self._unit.settle()
