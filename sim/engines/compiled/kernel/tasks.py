"""Maintenance tasks falling due."""

from __future__ import annotations

from sim.engines.compiled.kernel.ageing import has_reached_age, intensity, present_age, time_at_age
from sim.engines.compiled.kernel.entities import NEVER, NOT_DUE, Calendar, Job, Order, Unit
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.event_queue import set_timer
from sim.engines.compiled.kernel.index_set import clear, enrol, sort
from sim.engines.compiled.kernel.queues import place_task
from sim.engines.compiled.kernel.state import World
from sim.engines.histories import Event
from sim.engines.limits import INSTANT
from sim.sampling.inlining import inlined


def set_calendar(world: World, calendar: Calendar) -> None:
    if calendar.every > 0.0:
        time = calendar.first + calendar.passed * calendar.every
    else:
        time = calendar.times[calendar.passed] if calendar.passed < len(calendar.times) else NEVER
    set_timer(world.agenda, calendar.slot, time)


def call_calendar_tasks(world: World, calendar: Calendar) -> None:
    for number in calendar.orders:
        enrol(world.due_orders, number)
    calendar.passed += 1
    set_calendar(world, calendar)


@inlined
def call_age_tasks(world: World, unit: Unit) -> None:
    for order in unit.age_orders:
        if age_task_time(world, unit, order) <= world.instant_end:
            enrol(world.due_orders, order.rank)


@inlined
def age_task_time(world: World, unit: Unit, order: Order) -> float:
    if not _can_fall_due(order):
        return NEVER
    if has_reached_age(world, unit, order.due_age):
        return world.now
    return time_at_age(unit, unit.modes[0], order.due_age)


def call_opportunistic_tasks(world: World) -> None:
    for number in world.parts.opportunities:
        if not world.parts.task_orders[number].unit.known_failed:
            enrol(world.due_orders, number)


def place_due_tasks(world: World) -> None:
    sort(world.due_orders)
    for place in range(world.due_orders.size):
        order = world.parts.task_orders[world.due_orders.numbers[place]]
        unit = order.unit
        if not _can_fall_due(order):
            continue
        if _meets_conditions(world, unit, order.job):
            log(world, Event.TASK_DUE, unit.number, order.job.number)
            place_task(world, order)
        else:
            order.due_age = present_age(world, unit, unit.modes[0]) + order.job.at_age
    clear(world.due_orders)


@inlined
def _can_fall_due(order: Order) -> bool:
    return order.stage == NOT_DUE and not order.unit.known_failed


def _meets_conditions(world: World, unit: Unit, job: Job) -> bool:
    if unit.condition < job.least_state or not has_reached_age(world, unit, job.least_age):
        return False
    return job.least_hazard == 0.0 or intensity(world, unit) >= job.least_hazard * (1.0 - INSTANT)
