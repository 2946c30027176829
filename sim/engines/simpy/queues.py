"""The queues in which jobs wait for spares and crews: SimPy resources that serve only in their own step of a round.

SimPy would serve a request at once, so of two jobs in one instant the first to ask would win whatever its priority.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from bisect import insort
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from simpy.resources.base import BaseResource, Get

from sim.engines.simpy.timers import ProcessSteps, Timer

if TYPE_CHECKING:
    from sim.engines.simpy.jobs import Job


class Request(Get[Any]):
    """A job's place in a queue: by priority, then time of joining, then rank. It succeeds when the job is served.

    `amount` is the number of items that the job asks of a store.
    """

    resource: JobQueue

    def __init__(self, queue: JobQueue, job: Job, amount: int = 0) -> None:
        self.job, self.amount, self.joined = job, amount, job.env.now
        self.key = (-job.spec.priority, self.joined, job.rank)
        super().__init__(queue)


class _InOrder(list[Request]):
    """Requests in the order in which they are served."""

    def append(self, request: Request) -> None:
        insort(self, request, key=attrgetter("key"))


class JobQueue(BaseResource[Any, Any], ABC):
    """A resource that jobs queue for. `serve` offers each request in turn to `_do_get`, until that returns False."""

    GetQueue = _InOrder
    timer: Timer

    @abstractmethod
    def withdraw(self, request: Request) -> None:
        """Take a job out of the queue or, if it has been served, take back what it holds."""

    def serve(self) -> None:
        super()._trigger_get(None)

    def keep_serving(self) -> ProcessSteps:
        yield self.timer.soon()
        while True:
            self.serve()
            yield self.timer

    def _trigger_get(self, put_event: object = None) -> None:
        """SimPy calls this whenever a request might be served."""
        if self.get_queue:
            self.timer.notify()
