"""Maintenance tasks falling due."""

from sim.engines.compiled.kernel.ageing import has_reached_age, intensity, present_age, time_at_age
from sim.engines.compiled.kernel.entities import NEVER, NOT_DUE, Job, TaskSchedule, Unit, WorkOrder
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.event_queue import set_timer
from sim.engines.compiled.kernel.index_set import add, clear, sort
from sim.engines.compiled.kernel.queues import place_task
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.histories import Event
from sim.engines.limits import INSTANT
from sim.sampling.inlining import inlined


def set_schedule_timer(state: SimulationState, schedule: TaskSchedule) -> None:
    if schedule.every > 0.0:
        time = schedule.first + schedule.passed * schedule.every
    else:
        time = schedule.times[schedule.passed] if schedule.passed < len(schedule.times) else NEVER
    set_timer(state.event_queue, schedule.slot, time)


def trigger_scheduled_tasks(state: SimulationState, schedule: TaskSchedule) -> None:
    for number in schedule.orders:
        add(state.due_orders, number)
    schedule.passed += 1
    set_schedule_timer(state, schedule)


@inlined
def trigger_age_tasks(state: SimulationState, unit: Unit) -> None:
    for order in unit.age_orders:
        if age_task_time(state, unit, order) <= state.instant_end:
            add(state.due_orders, order.rank)


@inlined
def age_task_time(state: SimulationState, unit: Unit, order: WorkOrder) -> float:
    if not _can_fall_due(order):
        return NEVER
    if has_reached_age(state, unit, order.due_age):
        return state.now
    return time_at_age(unit, unit.modes[0], order.due_age)


def trigger_opportunistic_tasks(state: SimulationState) -> None:
    for number in state.plant.opportunities:
        if not state.plant.task_orders[number].unit.known_failed:
            add(state.due_orders, number)


def place_due_tasks(state: SimulationState) -> None:
    sort(state.due_orders)
    for place in range(state.due_orders.size):
        order = state.plant.task_orders[state.due_orders.indices[place]]
        unit = order.unit
        if not _can_fall_due(order):
            continue
        if _meets_conditions(state, unit, order.job):
            log(state, Event.TASK_DUE, unit.number, order.job.number)
            place_task(state, order)
        else:
            order.due_age = present_age(state, unit, unit.modes[0]) + order.job.at_age
    clear(state.due_orders)


@inlined
def _can_fall_due(order: WorkOrder) -> bool:
    return order.stage == NOT_DUE and not order.unit.known_failed


def _meets_conditions(state: SimulationState, unit: Unit, job: Job) -> bool:
    if unit.condition < job.if_state_above or not has_reached_age(state, unit, job.if_age_above):
        return False
    return job.if_hazard_above == 0.0 or intensity(state, unit) >= job.if_hazard_above * (1.0 - INSTANT)
