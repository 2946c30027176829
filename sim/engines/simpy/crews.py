"""Crews, and the queues in which jobs wait until all the crews that they claim are free at once."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from sim.engines import steps
from sim.engines.histories import CrewTotal
from sim.engines.simpy.queues import JobQueue, Request
from sim.engines.simpy.rounds import RoundEnvironment
from sim.engines.simpy.timers import Timer
from sim.engines.simpy.totals import new_totals
from sim.model.plant import PlantCrew

if TYPE_CHECKING:
    from sim.engines.simpy.jobs import Job


class Crew:
    """A repair crew. Each of its members works on one job at a time."""

    def __init__(self, spec: PlantCrew, queue: CrewQueue) -> None:
        self.size = self.free = spec.size
        self.waiting = 0  # jobs in the queue that claim it
        self.totals = new_totals(CrewTotal)
        self.queue = queue
        queue.free += spec.size


class CrewQueue(JobQueue):
    """The one queue of the crews that share jobs. A job that cannot be served is passed over, and reserves nothing."""

    def __init__(self, env: RoundEnvironment, rank: int) -> None:
        super().__init__(env, math.inf)
        self.free = 0  # members of all its crews
        self.timer = Timer(env, steps.CREWS, rank)
        env.process(self.keep_serving())

    def join(self, job: Job) -> Request:
        for crew, _ in job.crews:
            crew.waiting += 1
        return Request(self, job)

    def withdraw(self, request: Request) -> None:
        if request.triggered:
            for crew, members in request.job.crews:
                crew.free += members
                self.free += members
            self._trigger_get()
        else:
            for crew, _ in request.job.crews:
                crew.waiting -= 1
            request.cancel()

    def _trigger_get(self, put_event: object = None) -> None:
        if self.free:
            super()._trigger_get()

    def _do_get(self, request: Request) -> bool:
        job = request.job
        if all(crew.free >= members for crew, members in job.crews):
            for crew, members in job.crews:
                crew.free -= members
                self.free -= members
                crew.waiting -= 1
                crew.totals[CrewTotal.JOBS] += job.env.counting
            request.succeed()
        return self.free > 0
