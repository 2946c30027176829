"""Outages of the system: when they begin and end, whether they are planned, and which units caused them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sim.engines import steps
from sim.engines.histories import Event, SystemTotal, UnitTotal
from sim.engines.limits import ages_are_coarse_until
from sim.engines.simpy.clocks import AgeingClock
from sim.engines.simpy.structure import WhatIf
from sim.engines.simpy.timers import ProcessSteps, Timer
from sim.engines.states import SOUND

if TYPE_CHECKING:
    from sim.engines.simpy.history import History
    from sim.engines.simpy.units import Unit


class SystemMonitor:
    """The process that finds the system up or down at the end of a round, and counts its outages."""

    def __init__(self, history: History) -> None:
        self._history, self._env, self._totals, self._diagram = history, history.env, history.totals, history.diagram
        self.opportunity = self._env.event()  # the next system failure that opportunistic maintenance can use
        self.changes: list[float] = []  # when the system went down, came up, went down, ...
        self._ages_coarse_until = ages_are_coarse_until(history.plant)
        self._totals[SystemTotal.FIRST_FAILURE] = -1.0
        self._as_running = WhatIf(history.plant, lambda unit: history.units[unit].up)
        self._failures_only = WhatIf(history.plant, lambda unit: history.units[unit].health == SOUND)
        self._evident_failure_round = self._stop_round = -1
        self._stopped: list[Unit] = []  # the units that stopped running in that round
        self._only_planned = False
        self._down_since: float | None = None
        self._responsible: list[Unit] = []
        self._timer = Timer(self._env, steps.SYSTEM_STATE).soon()
        self._diagram.system.listeners.append(self._timer.notify)
        self._env.process(self._watch())

    def on_failure(self, hidden: bool) -> None:
        if not hidden:
            self._evident_failure_round = self._env.round
        if self._only_planned:
            self._timer.notify()

    def on_settled(self, unit: Unit, stopped: bool) -> None:
        self._as_running.dirty_units.add(unit.index)
        self._failures_only.dirty_units.add(unit.index)
        if stopped and self._stop_round == self._env.round:
            self._stopped.append(unit)
        elif stopped:
            self._stop_round, self._stopped = self._env.round, [unit]

    def book_time(self) -> None:
        """Bring the length of the present outage, if any, up to the present."""
        if self._down_since is not None:
            length, self._down_since = self._env.counted_time - self._down_since, self._env.counted_time
            self._totals[SystemTotal.DOWNTIME] += length
            for unit in self._responsible:
                unit.totals[UnitTotal.OUTAGE_TIME] += length / len(self._responsible)

    def _watch(self) -> ProcessSteps:
        system = self._diagram.system
        while True:
            yield self._timer
            if system.up:
                continue
            self._begin_outage()
            while not system.up:
                if self._only_planned and not self._failures_only.system_is_up():
                    self._count_failure()
                yield self._timer
            self._end_outage()

    def _begin_outage(self) -> None:
        env = self._env
        taken = [unit.index for unit in self._stopped if unit.health == SOUND]  # by maintenance or tests
        if taken and self._as_running.system_is_up(also_up=taken):
            self._history.log.record(Event.SYSTEM_STOPPED)
            self._only_planned = True
            self._totals[SystemTotal.PLANNED_STOPS] += env.counting
        else:
            self._count_failure()
        self._totals[SystemTotal.OUTAGES] += env.counting
        self._responsible = [unit for unit in self._stopped if self._diagram.causes_outage(unit)]
        for unit in self._responsible:
            unit.totals[UnitTotal.OUTAGES] += env.counting / len(self._responsible)
        self._down_since = env.counted_time
        self._record_change(up=False)

    def _count_failure(self) -> None:
        env = self._env
        self._history.log.record(Event.SYSTEM_FAILED)
        self._only_planned = False
        if env.counting:
            self._totals[SystemTotal.FAILURES] += 1
            if self._totals[SystemTotal.FAILURES] == 1:
                self._totals[SystemTotal.FIRST_FAILURE] = env.now
        if self._evident_failure_round == env.round and self.opportunity.callbacks:
            self.opportunity.succeed()
            self.opportunity = env.event()

    def _end_outage(self) -> None:
        self._history.log.record(Event.SYSTEM_UP)
        self.book_time()
        self._only_planned, self._down_since = False, None
        self._record_change(up=True)

    def _record_change(self, up: bool) -> None:
        self.changes.append(self._env.now)
        if isinstance(self._history.clock, AgeingClock):  # `ageing_when_down: false`
            self._history.clock.set_speed(1.0 if up else 0.0)
            if self._env.now < self._ages_coarse_until:
                for unit in self._history.units:
                    unit.update_ageing()
