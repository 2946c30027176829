"""Stores: their stock, and ordering and receiving spares."""

from sim.engines import steps
from sim.engines.compiled.kernel import hooks
from sim.engines.compiled.kernel.entities import NEVER, Store
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.timers import set_timer, wake
from sim.engines.histories import Event, StoreTotal, SystemTotal
from sim.sampling.inlining import inlined


@inlined
def change_stock(state: SimulationState, store: Store, items: int) -> None:
    store.totals[StoreTotal.STOCK_TIME] += store.on_hand * (state.counted_time - store.counted_to)
    store.counted_to = state.counted_time
    store.on_hand += items


def receive_deliveries(state: SimulationState, store: Store) -> None:
    while store.outstanding > 0 and store.arrivals[0] <= state.instant_end:
        _remove_first_arrival(store)
        change_stock(state, store, store.order_size)
        log(state, Event.DELIVERED, store.number, store.order_size)
    set_timer(state.timers, store.slot, store.arrivals[0] if store.outstanding > 0 else NEVER)
    if store.awaited > 0:
        wake(state, steps.STORES, store)


def reorder(state: SimulationState, store: Store) -> None:
    while store.reorders and _stock_position(store) <= store.reorder_at:
        log(state, Event.ORDERED, store.number, store.order_size)
        store.totals[StoreTotal.ORDERS] += state.counting
        state.totals[SystemTotal.SPARE_COST] += store.price * store.order_size * state.counting
        _add_arrival(store, state.now + hooks.draw_lead_time(state, store))
        set_timer(state.timers, store.slot, store.arrivals[0])


@inlined
def _stock_position(store: Store) -> int:
    return store.on_hand + store.outstanding * store.order_size - store.awaited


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
