"""The six steps of a round, as docs/order-of-events.md gives them."""

from __future__ import annotations

from sim.engines.compiled.kernel.ageing import update_pace
from sim.engines.compiled.kernel.conditions import draw_conditions, step_conditions
from sim.engines.compiled.kernel.control_variates import watch_partners
from sim.engines.compiled.kernel.entities import NEVER, OUT_OF_SERVICE, Unit
from sim.engines.compiled.kernel.event_queue import set_timer
from sim.engines.compiled.kernel.index_set import clear, enrol, sort
from sim.engines.compiled.kernel.jobs import end_work, start_ready_work
from sim.engines.compiled.kernel.outages import judge_system
from sim.engines.compiled.kernel.queues import assign_crews
from sim.engines.compiled.kernel.shocks import strike
from sim.engines.compiled.kernel.state import World
from sim.engines.compiled.kernel.stores import receive_deliveries, serve_stores
from sim.engines.compiled.kernel.tasks import age_task_time, call_age_tasks, call_calendar_tasks, place_due_tasks
from sim.engines.compiled.kernel.units import begin_running, start_idle_units, wear_out
from sim.sampling.inlining import inlined


def work_round(world: World) -> None:
    _take_due_timers(world)
    due_units = world.touched.size
    _end_work_and_starts(world, due_units)
    if world.due_timers.size > 0:
        _receive_deliveries(world)
    _fail_units(world, due_units)
    if world.due_timers.size > 0:
        _fire_other_timers(world)
    for place in range(due_units):
        call_age_tasks(world, world.parts.units[world.touched.numbers[place]])
    if world.due_orders.size > 0:
        place_due_tasks(world)
    if world.stirred_stores.size > 0:
        serve_stores(world)
    if world.stirred_crews.size > 0:
        assign_crews(world)
    if world.ready_units.size > 0:
        start_ready_work(world)
    if world.stirred_standbys.size > 0:
        start_idle_units(world)
    judge_system(world)
    set_unit_timers(world)
    for place in range(world.worked_on.size):
        watch_partners(world, world.parts.units[world.worked_on.numbers[place]])
    clear(world.worked_on)


@inlined
def has_work_left(world: World) -> bool:
    """Whether a round must follow even if no timer is due."""
    return world.due_orders.size + world.stirred_stores.size + world.stirred_crews.size + world.ready_units.size > 0


def _take_due_timers(world: World) -> None:
    agenda = world.agenda
    while agenda.times[1] <= world.instant_end:
        slot = agenda.slots[1]
        enrol(world.touched if slot < len(world.parts.units) else world.due_timers, slot)
        set_timer(agenda, slot, NEVER)
    sort(world.touched)
    sort(world.due_timers)


def _end_work_and_starts(world: World, due_units: int) -> None:
    for place in range(due_units):
        unit = world.parts.units[world.touched.numbers[place]]
        order = unit.work
        if order is not None and unit.work_ends <= world.instant_end:
            end_work(world, unit, order)
        if unit.start_ends <= world.instant_end:
            begin_running(world, unit)


def _receive_deliveries(world: World) -> None:
    for place in range(world.due_timers.size):
        number = world.due_timers.numbers[place] - len(world.parts.units)
        if number < len(world.parts.stores):
            receive_deliveries(world, world.parts.stores[number])


def _fail_units(world: World, due_units: int) -> None:
    for place in range(due_units):
        unit = world.parts.units[world.touched.numbers[place]]
        if unit.fails_at <= world.instant_end:
            wear_out(world, unit)


def _fire_other_timers(world: World) -> None:
    """Shocks, conditions and calendars, in that order since their slots are. Every chain draws before any steps."""
    parts, due = world.parts, world.due_timers
    first_shock = len(parts.units) + len(parts.stores)
    first_condition = first_shock + len(parts.shocks)
    first_calendar = first_condition + len(parts.conditions)
    for place in range(due.size):
        slot = due.numbers[place]
        if first_shock <= slot < first_condition:
            strike(world, parts.shocks[slot - first_shock])
        elif first_condition <= slot < first_calendar:
            draw_conditions(world, parts.conditions[slot - first_condition])
    for place in range(due.size):
        slot = due.numbers[place]
        if slot >= first_calendar:
            call_calendar_tasks(world, parts.calendars[slot - first_calendar])
        elif slot >= first_condition:
            step_conditions(world, parts.conditions[slot - first_condition])
    clear(due)


def set_unit_timers(world: World) -> None:
    for place in range(world.stirred_loads.size):
        for unit in world.parts.shared_loads[world.stirred_loads.numbers[place]].units:
            enrol(world.touched, unit.number)
    clear(world.stirred_loads)
    for place in range(world.touched.size):
        _set_unit_timer(world, world.parts.units[world.touched.numbers[place]])
    clear(world.touched)


def _set_unit_timer(world: World, unit: Unit) -> None:
    if unit.status != OUT_OF_SERVICE:
        update_pace(world, unit)
    time = min(unit.fails_at, unit.work_ends, unit.start_ends)
    for order in unit.age_orders:
        time = min(time, age_task_time(world, unit, order))
    if time != world.agenda.times[world.agenda.leaves + unit.number]:
        set_timer(world.agenda, unit.number, time)
    unit.last_round = world.round
