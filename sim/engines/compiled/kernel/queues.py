"""A work order's way from due to ready: behind its unit's other tasks, then for a spare, then for a crew."""

from sim.engines.compiled.kernel.entities import BEHIND_OTHERS, NOT_DUE, QUEUED, READY, Queue, Store, Unit, WorkOrder
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.index_set import add, clear
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.histories import Event
from sim.sampling.inlining import inlined


def place_task(state: SimulationState, order: WorkOrder) -> None:
    unit = order.unit
    order.stage = BEHIND_OTHERS
    order.next_on_unit = None
    last = unit.first_waiting
    if last is None:
        unit.first_waiting = order
        if unit.work is None:
            request_resources(state, order)
        return
    following = last.next_on_unit
    while following is not None:
        last, following = following, following.next_on_unit
    last.next_on_unit = order


def request_resources(state: SimulationState, order: WorkOrder) -> None:
    store = order.job.store
    if store is None:
        request_crew(state, order)
    else:
        store.requests += state.counting
        join(state, store.queue, order)
        add(state.dirty_stores, store.number)


def request_crew(state: SimulationState, order: WorkOrder) -> None:
    crew = order.job.crew
    if crew is None:
        _make_ready(state, order)
    else:
        join(state, crew.queue, order)
        add(state.dirty_crews, crew.number)


def assign_crews(state: SimulationState) -> None:
    for place in range(state.dirty_crews.size):
        crew = state.plant.crews[state.dirty_crews.indices[place]]
        order = crew.queue.first
        while crew.free > 0 and order is not None:
            crew.free -= 1
            leave(state, crew.queue, order)
            _make_ready(state, order)
            order = crew.queue.first
    clear(state.dirty_crews)


@inlined
def _make_ready(state: SimulationState, order: WorkOrder) -> None:
    order.stage = READY
    add(state.ready_units, order.unit.number)


def drop_waiting_tasks(state: SimulationState, unit: Unit) -> None:
    order = unit.first_waiting
    unit.first_waiting = None
    while order is not None:
        log(state, Event.TASK_DROPPED, unit.number, order.job.number)
        order.stage = NOT_DUE
        queue, store = order.queue, order.job.store
        if queue is not None:
            leave(state, queue, order)
        if store is not None and order.has_spare:
            order.has_spare = False
            change_stock(state, store, 1)
            log(state, Event.SPARE_RETURNED, unit.number, store.number)
        order = order.next_on_unit


def change_stock(state: SimulationState, store: Store, items: int) -> None:
    store.stock_time += store.on_hand * (state.counted_time - store.counted_to)
    store.counted_to = state.counted_time
    store.on_hand += items
    add(state.dirty_stores, store.number)


def join(state: SimulationState, queue: Queue, order: WorkOrder) -> None:
    order.stage, order.queue, order.joined = QUEUED, queue, state.now
    queue.length += 1
    ahead: WorkOrder | None = queue.last
    behind: WorkOrder | None = None
    while ahead is not None and _goes_before(order, ahead):
        ahead, behind = ahead.ahead, ahead
    _link(queue, ahead, order)
    _link(queue, order, behind)


@inlined
def _goes_before(order: WorkOrder, other: WorkOrder) -> bool:
    if order.job.priority != other.job.priority:
        return order.job.priority > other.job.priority
    return order.joined == other.joined and order.rank < other.rank


def leave(state: SimulationState, queue: Queue, order: WorkOrder) -> None:
    queue.waiting_time += state.counted_time - max(order.joined, state.plant.warm_up)
    queue.length -= 1
    order.queue = None
    _link(queue, order.ahead, order.behind)


@inlined
def _link(queue: Queue, ahead: WorkOrder | None, behind: WorkOrder | None) -> None:
    if ahead is None:
        queue.first = behind
    else:
        ahead.behind = behind
    if behind is None:
        queue.last = ahead
    else:
        behind.ahead = ahead
