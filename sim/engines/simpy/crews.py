"""Crews: SimPy resources that grant requests only in their own step of a round.

SimPy would serve a request at once, so of two jobs in one instant the first to ask would win whatever its priority.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import simpy
from simpy.resources.resource import PriorityRequest, Request

from sim.engines.simpy.rounds import Clock, ProcessSteps, Signal, Step
from sim.engines.simpy.statistics import TimeWeighted
from sim.model.plant import PlantCrew

if TYPE_CHECKING:
    pass


class CrewRequest(PriorityRequest):
    """A job's place in a crew's queue: by priority, then time of joining, then rank."""

    def __init__(self, crew: Crew, priority: float, rank: int) -> None:
        self.key = (-priority, crew.clock.now, rank)  # type: ignore[assignment]
        Request.__init__(self, crew)  # PriorityRequest would set a key without the rank


class Crew(simpy.PriorityResource):
    """A repair crew. Each of its members works on one job at a time."""

    def __init__(self, clock: Clock, index: int, spec: PlantCrew) -> None:
        super().__init__(clock, spec.size)
        self.clock = clock
        self._jobs = 0
        self._busy, self._waiting = TimeWeighted(clock), TimeWeighted(clock)
        self._signal = Signal(clock, Step.CREWS, index)
        self._open = False
        clock.process(self._take_jobs())

    def enqueue(self, priority: float, rank: int) -> PriorityRequest:
        self._waiting.add(1)
        return CrewRequest(self, priority, rank)

    def withdraw(self, request: PriorityRequest) -> None:
        self._waiting.add(-1)
        request.cancel()

    def finish(self, request: PriorityRequest) -> None:
        self._busy.add(-1)
        self.release(request)

    def _take_jobs(self) -> ProcessSteps:
        while True:
            yield self._signal.wait()
            self._open = True
            self._trigger_put(None)
            self._open = False

    def _do_put(self, event: Request) -> bool:  # type: ignore[override]
        """SimPy offers the queue's requests here in turn, until one is refused."""
        if self.count == self.capacity:
            return False
        if not self._open:
            self._signal.notify()
            return False
        super()._do_put(event)
        self._waiting.add(-1)
        self._busy.add(1)
        self._jobs += self.clock.counting
        return True

    def totals(self) -> list[float]:
        """In the order of `CrewTotal`."""
        return [self._jobs, self._busy.integral(), self._waiting.integral()]
