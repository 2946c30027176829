"""Stores of spares: SimPy containers that jobs queue at."""

from __future__ import annotations

from typing import TYPE_CHECKING

import simpy

from sim.engines import steps
from sim.engines.histories import Event, StoreTotal
from sim.engines.simpy.queues import JobQueue, Request
from sim.engines.simpy.statistics import TimeWeighted
from sim.engines.simpy.timers import ProcessSteps, Timer
from sim.engines.simpy.totals import new_totals
from sim.model.plant import PlantStore

if TYPE_CHECKING:
    from sim.engines.simpy.history import History
    from sim.engines.simpy.jobs import Job


class Store(JobQueue, simpy.Container):
    """A stock of spares, which orders more when its stock position falls to the reorder level."""

    def __init__(self, history: History, index: int, spec: PlantStore) -> None:
        simpy.Container.__init__(self, history.env, init=spec.stock)
        self.env, self._log, self._index, self.spec = history.env, history.log, index, spec
        self._lead_time = history.draws.durations(spec.lead_time, spec.name, "lead time")
        self.on_order = self._wanted = 0  # items that are on their way, and items that the queue waits for
        self.bought = spec.stock if self.env.counting else 0
        self.totals = new_totals(StoreTotal)
        self._stock = TimeWeighted(self.env, spec.stock)
        self.timer = Timer(self.env, steps.STORES, index)
        self.env.process(self.keep_serving())

    def join(self, job: Job, items: int) -> Request:
        self.totals[StoreTotal.REQUESTS] += self.env.counting
        self._wanted += items
        return Request(self, job, items)

    def withdraw(self, request: Request) -> None:
        if request.triggered:
            self._log.record(Event.SPARE_RETURNED, request.job.unit.index, self._index)
            self._add_stock(request.amount)
        else:
            self._wanted -= request.amount
            request.cancel()
            self._trigger_get()  # the next job may want fewer items

    def serve(self) -> None:
        reorder_at = self.spec.reorder_at
        while reorder_at is not None and self.level + self.on_order - self._wanted <= reorder_at:
            self._order(self.spec.order)
        super().serve()

    def _do_get(self, request: Request) -> bool:  # type: ignore[override]
        if self.level < request.amount:
            return False
        request.job.book_time()
        self._log.record(Event.SPARE_TAKEN, request.job.unit.index, self._index)
        self._wanted -= request.amount
        self._stock.add(-request.amount)
        self.totals[StoreTotal.FILLED_AT_ONCE] += self.env.counting and request.joined == self.env.now
        return bool(super()._do_get(request))  # type: ignore[arg-type]

    def _order(self, items: int) -> None:
        self._log.record(Event.ORDERED, self._index, items)
        self.on_order += items
        if self.env.counting:
            self.totals[StoreTotal.ORDERS] += 1
            self.bought += items
        self.env.process(self._deliver(items, self.env.now + self._lead_time()))

    def _deliver(self, items: int, time: float) -> ProcessSteps:
        yield Timer(self.env, steps.DELIVERIES, self._index).at(time)
        self._log.record(Event.DELIVERED, self._index, items)
        self.on_order -= items
        self._add_stock(items)

    def _add_stock(self, items: int) -> None:
        self._stock.add(items)
        self.put(items)

    def book_time(self) -> None:
        self.totals[StoreTotal.STOCK_TIME] = self._stock.integral()
