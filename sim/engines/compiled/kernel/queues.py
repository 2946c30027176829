"""An order's way from falling due to being ready: behind its unit's other tasks, then for a spare, then for a crew."""

from __future__ import annotations

from sim.engines.compiled.kernel.entities import BEHIND_OTHERS, NOT_DUE, QUEUED, READY, Order, Queue, Store, Unit
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.index_set import clear, enrol
from sim.engines.compiled.kernel.state import World
from sim.engines.histories import Event
from sim.sampling.inlining import inlined


def place_task(world: World, order: Order) -> None:
    unit = order.unit
    order.stage = BEHIND_OTHERS
    order.next_on_unit = None
    last = unit.first_waiting
    if last is None:
        unit.first_waiting = order
        if unit.work is None:
            request_resources(world, order)
        return
    following = last.next_on_unit
    while following is not None:
        last, following = following, following.next_on_unit
    last.next_on_unit = order


def request_resources(world: World, order: Order) -> None:
    store = order.job.store
    if store is None:
        request_crew(world, order)
    else:
        store.requests += world.counting
        join(world, store.queue, order)
        enrol(world.stirred_stores, store.number)


def request_crew(world: World, order: Order) -> None:
    crew = order.job.crew
    if crew is None:
        _make_ready(world, order)
    else:
        join(world, crew.queue, order)
        enrol(world.stirred_crews, crew.number)


def assign_crews(world: World) -> None:
    for place in range(world.stirred_crews.size):
        crew = world.parts.crews[world.stirred_crews.numbers[place]]
        order = crew.queue.first
        while crew.free > 0 and order is not None:
            crew.free -= 1
            leave(world, crew.queue, order)
            _make_ready(world, order)
            order = crew.queue.first
    clear(world.stirred_crews)


@inlined
def _make_ready(world: World, order: Order) -> None:
    order.stage = READY
    enrol(world.ready_units, order.unit.number)


def drop_waiting_tasks(world: World, unit: Unit) -> None:
    order = unit.first_waiting
    unit.first_waiting = None
    while order is not None:
        log(world, Event.TASK_DROPPED, unit.number, order.job.number)
        order.stage = NOT_DUE
        queue, store = order.queue, order.job.store
        if queue is not None:
            leave(world, queue, order)
        if store is not None and order.has_spare:
            order.has_spare = False
            change_stock(world, store, 1)
            log(world, Event.SPARE_RETURNED, unit.number, store.number)
        order = order.next_on_unit


def change_stock(world: World, store: Store, items: int) -> None:
    store.stock_time += store.on_hand * (world.clock - store.counted_to)
    store.counted_to = world.clock
    store.on_hand += items
    enrol(world.stirred_stores, store.number)


def join(world: World, queue: Queue, order: Order) -> None:
    order.stage, order.queue, order.joined = QUEUED, queue, world.now
    queue.length += 1
    ahead: Order | None = queue.last
    behind: Order | None = None
    while ahead is not None and _goes_before(order, ahead):
        ahead, behind = ahead.ahead, ahead
    _link(queue, ahead, order)
    _link(queue, order, behind)


@inlined
def _goes_before(order: Order, other: Order) -> bool:
    if order.job.priority != other.job.priority:
        return order.job.priority > other.job.priority
    return order.joined == other.joined and order.rank < other.rank


def leave(world: World, queue: Queue, order: Order) -> None:
    queue.waiting_time += world.clock - max(order.joined, world.parts.warm_up)
    queue.length -= 1
    order.queue = None
    _link(queue, order.ahead, order.behind)


@inlined
def _link(queue: Queue, ahead: Order | None, behind: Order | None) -> None:
    if ahead is None:
        queue.first = behind
    else:
        ahead.behind = behind
    if behind is None:
        queue.last = ahead
    else:
        behind.ahead = ahead
