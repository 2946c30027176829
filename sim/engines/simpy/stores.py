"""Stores of spares: SimPy containers that, like crews, grant requests only in their own step of a round."""

from __future__ import annotations

from typing import TYPE_CHECKING

import simpy
from simpy.resources.container import ContainerGet
from simpy.resources.resource import SortedQueue

from sim.engines.histories import Event
from sim.engines.simpy.rounds import ProcessSteps, Signal, Step
from sim.engines.simpy.statistics import TimeWeighted
from sim.model.plant import PlantStore

if TYPE_CHECKING:
    from sim.engines.simpy.history import History


class SpareRequest(ContainerGet):
    """A job's place in a store's queue: by priority, then time of joining, then rank."""

    def __init__(self, store: Store, priority: float, rank: int, unit: int) -> None:
        self.unit = unit
        self.joined = store.clock.now
        self.key = (-priority, self.joined, rank)
        super().__init__(store, 1)


class Store(simpy.Container):
    """A stock of spares, which orders more when its stock position falls to the reorder level."""

    GetQueue = SortedQueue

    def __init__(self, history: History, index: int, spec: PlantStore) -> None:
        super().__init__(history.clock, init=spec.stock)
        self.clock, self._log = history.clock, history.log
        self._index, self._spec = index, spec
        self._lead_time = history.draws.durations(spec.lead_time, spec.name, "lead time")
        self.on_order = 0
        self._bought = spec.stock if self.clock.counting else 0
        self._requests = self._filled_at_once = self._orders = 0
        self._stock, self._waiting = TimeWeighted(self.clock, spec.stock), TimeWeighted(self.clock)
        self._signal = Signal(self.clock, Step.STORES, index)
        self._open = False
        self.clock.process(self._manage_stock())

    def enqueue(self, priority: float, rank: int, unit: int) -> SpareRequest:
        self._requests += self.clock.counting
        self._waiting.add(1)
        return SpareRequest(self, priority, rank, unit)

    def withdraw(self, request: SpareRequest) -> None:
        if request.triggered:
            self._log.record(Event.SPARE_RETURNED, request.unit, self._index)
            self._add_stock(1)
        else:
            self._waiting.add(-1)
            request.cancel()

    def _manage_stock(self) -> ProcessSteps:
        reorder_at = self._spec.reorder_at
        while True:
            yield self._signal.wait()
            while reorder_at is not None and self.level + self.on_order - len(self.get_queue) <= reorder_at:
                self._order(self._spec.order)
            self._open = True
            self._trigger_get(None)
            self._open = False

    def _order(self, items: int) -> None:
        self._log.record(Event.ORDERED, self._index, items)
        self.on_order += items
        if self.clock.counting:
            self._orders += 1
            self._bought += items
        self.clock.process(self._deliver(items, self.clock.now + self._lead_time()))

    def _deliver(self, items: int, time: float) -> ProcessSteps:
        yield self.clock.at(time, Step.DELIVERIES, self._index)
        self._log.record(Event.DELIVERED, self._index, items)
        self.on_order -= items
        self._add_stock(items)

    def _add_stock(self, items: int) -> None:
        self._stock.add(items)
        self.put(items)

    def _do_get(self, event: SpareRequest) -> bool:  # type: ignore[override]
        """SimPy offers the queue's requests here in turn, until one is refused."""
        if not self._open:
            self._signal.notify()
            return False
        if not super()._do_get(event):
            return False
        self._log.record(Event.SPARE_TAKEN, event.unit, self._index)
        self._waiting.add(-1)
        self._stock.add(-1)
        self._filled_at_once += self.clock.counting and event.joined == self.clock.now
        return True

    def spare_cost(self) -> float:
        return self._bought * self._spec.price

    def holding_cost(self) -> float:
        return self._stock.integral() * self._spec.holding_cost

    def totals(self) -> list[float]:
        """In the order of `StoreTotal`."""
        return [self._requests, self._filled_at_once, self._waiting.integral(), self._stock.integral(), self._orders]
