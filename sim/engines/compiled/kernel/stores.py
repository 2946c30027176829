"""Ordering, receiving and handing out spares."""

from sim.engines.compiled.kernel.draws import draw_duration
from sim.engines.compiled.kernel.entities import NEVER, REPAIR, Store
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.event_queue import set_timer
from sim.engines.compiled.kernel.index_set import clear, sort
from sim.engines.compiled.kernel.queues import change_stock, leave, request_crew
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.histories import Event


def receive_deliveries(state: SimulationState, store: Store) -> None:
    while store.outstanding > 0 and store.arrivals[0] <= state.instant_end:
        _remove_first_arrival(store)
        change_stock(state, store, store.order_size)
        log(state, Event.DELIVERED, store.number, store.order_size)
    set_timer(state.event_queue, store.slot, store.arrivals[0] if store.outstanding > 0 else NEVER)


def serve_stores(state: SimulationState) -> None:
    sort(state.dirty_stores)
    for place in range(state.dirty_stores.size):
        store = state.plant.stores[state.dirty_stores.indices[place]]
        while store.reorders and _stock_position(store) <= store.reorder_at:
            _place_order(state, store)
        _hand_out_spares(state, store)
    clear(state.dirty_stores)


def _stock_position(store: Store) -> int:
    return store.on_hand + store.outstanding * store.order_size - store.queue.length


def _place_order(state: SimulationState, store: Store) -> None:
    log(state, Event.ORDERED, store.number, store.order_size)
    if state.counting:
        store.orders += 1
        state.totals.spare_cost += store.price * store.order_size
    _add_arrival(store, state.now + draw_duration(state, store.lead_time, store.stream))
    set_timer(state.event_queue, store.slot, store.arrivals[0])


def _hand_out_spares(state: SimulationState, store: Store) -> None:
    order = store.queue.first
    while store.on_hand > 0 and order is not None:
        store.filled_at_once += state.counting and order.joined == state.now
        leave(state, store.queue, order)
        change_stock(state, store, -1)
        order.has_spare = True
        if order.job.kind == REPAIR:
            store.origins |= order.unit.origins
        log(state, Event.SPARE_TAKEN, order.unit.number, store.number)
        request_crew(state, order)
        order = store.queue.first


def _add_arrival(store: Store, time: float) -> None:
    heap, place = store.arrivals, store.outstanding
    store.outstanding += 1
    while place > 0 and heap[(place - 1) >> 1] > time:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = time


def _remove_first_arrival(store: Store) -> None:
    store.outstanding -= 1
    heap, size = store.arrivals, store.outstanding
    time, place, child = heap[size], 0, 1
    while child < size:
        child += child + 1 < size and heap[child + 1] < heap[child]
        if heap[child] >= time:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = time
