"""Outages of the system: when they begin and end, whether they are planned, and which units caused them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sim.engines.histories import Event
from sim.engines.simpy.rounds import ProcessSteps, Signal, Step

if TYPE_CHECKING:
    from sim.engines.simpy.history import History
    from sim.engines.simpy.units import Unit


class SystemMonitor:
    """The process that finds the system up or down at the end of a round, and counts its outages."""

    def __init__(self, history: History) -> None:
        self._history, self._clock = history, history.clock
        self._units, self._diagram = history.units, history.diagram
        self.ages_stopped = False
        self.opportunity = self._clock.event()  # the next system failure that opportunistic maintenance can use
        self.changes: list[float] = []  # when the system went down, came up, went down, ...
        self.failures = self.planned_stops = self.outages = 0
        self.downtime = 0.0
        self.first_failure = -1.0
        self._evident_failure_round = -1  # a round
        self._only_planned = False
        self._down_since = 0.0
        self._responsible: list[Unit] = []
        self._signal = Signal(self._clock, Step.SYSTEM_STATE)
        self._diagram.system.listeners.append(self._signal.notify)
        self._clock.process(self._watch())

    def on_failure(self, hidden: bool) -> None:
        if not hidden:
            self._evident_failure_round = self._clock.round
        if self._only_planned:
            self._signal.notify()

    def close(self) -> None:
        """Count the outage that lasts until the horizon."""
        if not self._diagram.system.up:
            self._count_downtime()

    def _watch(self) -> ProcessSteps:
        system = self._diagram.system
        while True:
            yield self._signal.wait()
            if system.up:
                continue
            self._begin_outage()
            while not system.up:
                if self._only_planned and not self._diagram.would_be_up(not unit.failure for unit in self._units):
                    self._count_failure()
                yield self._signal.wait()
            self._end_outage()

    def _begin_outage(self) -> None:
        clock = self._clock
        if self._is_planned_stop():
            self._history.log.record(Event.SYSTEM_STOPPED)
            self._only_planned = True
            self.planned_stops += clock.counting
        else:
            self._count_failure()
        self.outages += clock.counting
        self._down_since = clock.counted_time
        causing = self._diagram.nodes_causing_outage()
        self._responsible = [unit for unit in self._units if unit.stopped_round == clock.round and unit in causing]
        for unit in self._responsible:
            unit.outages += clock.counting / len(self._responsible)
        self._record_change(down=True)

    def _is_planned_stop(self) -> bool:
        taken = [unit.task_stop_round == self._clock.round for unit in self._units]
        return any(taken) and self._diagram.would_be_up(unit.up or taken[unit.index] for unit in self._units)

    def _count_failure(self) -> None:
        clock = self._clock
        self._history.log.record(Event.SYSTEM_FAILED)
        self._only_planned = False
        if clock.counting:
            self.failures += 1
            if self.failures == 1:
                self.first_failure = clock.now
        if self._evident_failure_round == clock.round and self.opportunity.callbacks:
            self.opportunity.succeed()
            self.opportunity = clock.event()

    def _end_outage(self) -> None:
        self._history.log.record(Event.SYSTEM_UP)
        self._only_planned = False
        self._count_downtime()
        self._record_change(down=False)

    def _count_downtime(self) -> None:
        length = self._clock.counted_time - self._down_since
        self.downtime += length
        for unit in self._responsible:
            unit.outage_time += length / len(self._responsible)

    def _record_change(self, down: bool) -> None:
        self.changes.append(self._clock.now)
        if not self._history.plant.ageing_when_down:
            self.ages_stopped = down
            self._history.update_rates_later(self._units)
