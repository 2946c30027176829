"""The life cycle of a job, through the stages of `sim.engines.states`. Time is booked on leaving a stage.

What the work does to its unit is in `units`.
"""

from sim.engines import steps
from sim.engines.compiled.kernel import hooks
from sim.engines.compiled.kernel.crews import are_free, free_crews, take_crews
from sim.engines.compiled.kernel.entities import NEVER, REPAIR, CrewPool, Job, Request, Store, Unit, WorkOrder
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.queues import join, leave
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.stores import change_stock, reorder
from sim.engines.compiled.kernel.timers import wake
from sim.engines.histories import CrewTotal, Event, StoreTotal, SystemTotal, UnitTotal
from sim.engines.states import AWAITING_CREWS, AWAITING_SPARES, BEHIND_OTHERS, IN_PROGRESS, NOT_DUE, READY
from sim.sampling.inlining import inlined


@inlined
def fall_due(state: SimulationState, order: WorkOrder) -> None:
    """Put a task behind its unit's other jobs."""
    unit = order.unit
    order.stage, order.next_on_unit = BEHIND_OTHERS, None
    last = unit.first_waiting
    if last is None:
        unit.first_waiting = order
        if unit.in_progress is None:
            claim_resources(state, order)
        return
    following = last.next_on_unit
    while following is not None:
        last, following = following, following.next_on_unit
    last.next_on_unit = order


@inlined
def claim_resources(state: SimulationState, order: WorkOrder) -> None:
    """Send the first of a unit's waiting jobs on its way."""
    if len(order.spare_requests) > 0:
        _await_spares(state, order)
    else:
        await_crews(state, order)


def _await_spares(state: SimulationState, order: WorkOrder) -> None:
    order.stage, order.since, order.spares_awaited = AWAITING_SPARES, state.counted_time, len(order.spare_requests)
    for request in order.spare_requests:
        store = request.store
        if store is not None:
            request.is_filled = False
            store.awaited += request.items
            store.totals[StoreTotal.REQUESTS] += state.counting
            join(state, store.queue, request)
            wake(state, steps.STORES, store)


def serve_store(state: SimulationState, store: Store) -> None:
    """Let a store order, and then hand out spares for as long as it can fill the first request."""
    reorder(state, store)
    request = store.queue.first
    while request is not None and request.items <= store.on_hand:
        order = request.order
        _leave_store(state, store, request)
        change_stock(state, store, -request.items)
        store.totals[StoreTotal.FILLED_AT_ONCE] += state.counting * (request.joined == state.now)
        hooks.on_spare_taken(state, store, order)
        log(state, Event.SPARE_TAKEN, order.unit.number, store.number)
        request.is_filled = True
        order.spares_awaited -= 1
        if order.spares_awaited == 0:
            await_crews(state, order)
        request = store.queue.first


@inlined
def _leave_store(state: SimulationState, store: Store, request: Request) -> None:
    leave(store.queue, request)
    store.awaited -= request.items
    store.totals[StoreTotal.WAITING_TIME] += state.counted_time - request.order.since


@inlined
def await_crews(state: SimulationState, order: WorkOrder) -> None:
    pool, request = order.job.pool, order.crew_request
    if pool is None or request is None:
        _make_ready(state, order)
        return
    order.stage, order.since = AWAITING_CREWS, state.counted_time
    join(state, pool.queue, request)
    if pool.free > 0:
        wake(state, steps.CREWS, pool)


@inlined
def assign_crews(state: SimulationState, pool: CrewPool) -> None:
    """Go through the queue, and pass over each job whose crews are not all free."""
    request = pool.queue.first
    while request is not None and pool.free > 0:
        if are_free(request.order.job):
            leave_crew_queue(state, pool, request)
            take_crews(pool, request.order.job)
            _make_ready(state, request.order)
        request = request.behind


@inlined
def leave_crew_queue(state: SimulationState, pool: CrewPool, request: Request) -> None:
    leave(pool.queue, request)
    for claim in request.order.job.crews:
        claim.crew.totals[CrewTotal.WAITING_TIME] += state.counted_time - request.order.since


@inlined
def _make_ready(state: SimulationState, order: WorkOrder) -> None:
    order.stage = READY
    wake(state, steps.WORK, order.unit)


@inlined
def begin_progress(state: SimulationState, unit: Unit, order: WorkOrder, duration: float) -> None:
    order.stage, order.since = IN_PROGRESS, state.counted_time
    unit.first_waiting, unit.in_progress, unit.work_ends = order.next_on_unit, order, state.now + duration
    count_start(state, unit, order.job)


@inlined
def count_start(state: SimulationState, unit: Unit, job: Job) -> None:
    """Count a job, and pay for it."""
    for claim in job.crews:
        claim.crew.totals[CrewTotal.JOBS] += state.counting
    cost = job.cost * state.counting
    unit.totals[UnitTotal.COST] += cost
    if job.kind == REPAIR:
        state.totals[SystemTotal.REPAIR_COST] += cost
    else:
        state.totals[SystemTotal.TASK_COST] += cost
        state.totals[SystemTotal.TASKS] += state.counting


@inlined
def end_progress(state: SimulationState, unit: Unit, order: WorkOrder) -> None:
    order.stage, unit.in_progress, unit.work_ends = NOT_DUE, None, NEVER
    pool = order.job.pool
    if pool is not None:
        free_crews(pool, order.job, state.counted_time - order.since)


@inlined
def call_next_jobs(state: SimulationState, unit: Unit, ended: Job) -> None:
    """Go on with the jobs that waited for this unit, or for the crews of the job that has ended."""
    pool, following = ended.pool, unit.first_waiting
    if pool is not None and pool.queue.first is not None:
        wake(state, steps.CREWS, pool)
    if following is not None and following.stage == BEHIND_OTHERS:
        claim_resources(state, following)


def drop_waiting_tasks(state: SimulationState, unit: Unit) -> None:
    order = unit.first_waiting
    unit.first_waiting = None
    while order is not None:
        log(state, Event.TASK_DROPPED, unit.number, order.job.number)
        leave_queues(state, order)
        if order.stage >= AWAITING_SPARES:
            _return_spares(state, order)
        order.stage = NOT_DUE
        order = order.next_on_unit


def leave_queues(state: SimulationState, order: WorkOrder) -> None:
    """Take a job that will not go on out of whatever queues it waits in."""
    pool, crew_request = order.job.pool, order.crew_request
    if order.stage == AWAITING_CREWS and pool is not None and crew_request is not None:
        leave_crew_queue(state, pool, crew_request)
    for request in order.spare_requests:
        if order.stage == AWAITING_SPARES and request.store is not None and not request.is_filled:
            _leave_store(state, request.store, request)


def _return_spares(state: SimulationState, order: WorkOrder) -> None:
    for request in order.spare_requests:
        store = request.store
        if store is not None:
            if request.is_filled:
                change_stock(state, store, request.items)
                log(state, Event.SPARE_RETURNED, order.unit.number, store.number)
            wake(state, steps.STORES, store)
