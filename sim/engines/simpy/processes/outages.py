"""Judges the system up or down at the end of a round, tells failures from planned stops, and lays the blame."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sim.engines.histories import Event
from sim.engines.simpy.core.clock import Bell, Step, Steps

if TYPE_CHECKING:
    from sim.engines.simpy.history import History
    from sim.engines.simpy.processes.units import Unit


class Judge:
    def __init__(self, history: History) -> None:
        self._history, self._clock = history, history.clock
        self._units, self._diagram = history.units, history.diagram
        self.ages_stopped = False
        self.opportunity = self._clock.event()  # the next system failure that opportunistic maintenance can use
        self.changes: list[float] = []  # when the system went down, came up, went down, ...
        self.failures = self.planned_stops = self.outages = 0
        self.downtime = 0.0
        self.first_failure = -1.0
        self._evident_failure_in = -1  # a round
        self._only_planned = False
        self._down_since = 0.0
        self._culprits: list[Unit] = []
        self._bell = Bell(self._clock, Step.JUDGEMENT)
        self._diagram.system.watchers.append(self._bell.ring)
        self._clock.process(self._watch())

    def hear_of_failure(self, hidden: bool) -> None:
        if not hidden:
            self._evident_failure_in = self._clock.round
        if self._only_planned:
            self._bell.ring()

    def close(self) -> None:
        """Count the outage that lasts until the horizon."""
        if not self._diagram.system.up:
            self._count_downtime()

    def _watch(self) -> Steps:
        system = self._diagram.system
        while True:
            yield self._bell.wait()
            if system.up:
                continue
            self._begin_outage()
            while not system.up:
                if self._only_planned and not self._diagram.would_be_up(not unit.failure for unit in self._units):
                    self._count_failure()
                yield self._bell.wait()
            self._end_outage()

    def _begin_outage(self) -> None:
        clock = self._clock
        if self._is_planned():
            self._history.log.note(Event.SYSTEM_STOPPED)
            self._only_planned = True
            self.planned_stops += clock.counts
        else:
            self._count_failure()
        self.outages += clock.counts
        self._down_since = clock.counted_time
        behind = self._diagram.behind_outage()
        self._culprits = [unit for unit in self._units if unit.stopped_in == clock.round and unit in behind]
        for unit in self._culprits:
            unit.outages += clock.counts / len(self._culprits)
        self._note_change(down=True)

    def _is_planned(self) -> bool:
        taken = [unit.taken_in == self._clock.round for unit in self._units]
        return any(taken) and self._diagram.would_be_up(unit.up or taken[unit.index] for unit in self._units)

    def _count_failure(self) -> None:
        clock = self._clock
        self._history.log.note(Event.SYSTEM_FAILED)
        self._only_planned = False
        if clock.counts:
            self.failures += 1
            if self.failures == 1:
                self.first_failure = clock.now
        if self._evident_failure_in == clock.round and self.opportunity.callbacks:
            self.opportunity.succeed()
            self.opportunity = clock.event()

    def _end_outage(self) -> None:
        self._history.log.note(Event.SYSTEM_UP)
        self._only_planned = False
        self._count_downtime()
        self._note_change(down=False)

    def _count_downtime(self) -> None:
        length = self._clock.counted_time - self._down_since
        self.downtime += length
        for unit in self._culprits:
            unit.outage_time += length / len(self._culprits)

    def _note_change(self, down: bool) -> None:
        self.changes.append(self._clock.now)
        if not self._history.plant.ageing_when_down:
            self.ages_stopped = down
            self._history.review_pace(self._units)
