"""One round: the steps of `sim.engines.steps` in turn, each for the subjects that are awake in it."""

from sim.engines import steps
from sim.engines.compiled.kernel.ageing import has_reached_age
from sim.engines.compiled.kernel.clocks import fire_clock, fire_due_timers, set_clock_timer, set_timer_on, time_at
from sim.engines.compiled.kernel.conditions import draw_conditions, set_condition
from sim.engines.compiled.kernel.control_variates import add_overlap
from sim.engines.compiled.kernel.entities import Unit
from sim.engines.compiled.kernel.jobs import assign_crews, serve_store
from sim.engines.compiled.kernel.load_sharing import share_load
from sim.engines.compiled.kernel.outages import update_system_state
from sim.engines.compiled.kernel.shocks import apply_shock
from sim.engines.compiled.kernel.standby import start_needed_units
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.stores import receive_deliveries
from sim.engines.compiled.kernel.tasks import (
    can_fall_due,
    place_task,
    reading_when_due,
    trigger_age_tasks,
    trigger_scheduled_tasks,
)
from sim.engines.compiled.kernel.timers import any_awake, next_awake, wake
from sim.engines.compiled.kernel.units import begin_running, end_work, start_work, wear_out
from sim.sampling.inlining import inlined


def run_round(state: SimulationState) -> None:
    fire_due_timers(state, None, state.timers)
    while any_awake(state, steps.CLOCKS):
        fire_clock(state, next_awake(state, steps.CLOCKS, state.plant.clocks))
    _end_and_fail(state)
    _plan_work(state)
    _start_work_and_units(state)
    update_system_state(state)
    set_timers(state)
    while any_awake(state, steps.CONTROL_VARIATES):
        add_overlap(state, _next_unit(state, steps.CONTROL_VARIATES))


@inlined
def _end_and_fail(state: SimulationState) -> None:
    """Steps 1 and 2."""
    while any_awake(state, steps.ENDS):
        _attend_to_unit(state, _next_unit(state, steps.ENDS))
    while any_awake(state, steps.DELIVERIES):
        receive_deliveries(state, next_awake(state, steps.DELIVERIES, state.plant.stores))
    while any_awake(state, steps.FAILURES):
        wear_out(state, _next_unit(state, steps.FAILURES))
    while any_awake(state, steps.SHOCKS):
        apply_shock(state, next_awake(state, steps.SHOCKS, state.plant.shocks))


@inlined
def _plan_work(state: SimulationState) -> None:
    """Steps 3 and 4."""
    while any_awake(state, steps.CONDITION_DRAWS):
        draw_conditions(state, next_awake(state, steps.CONDITION_DRAWS, state.plant.conditions))
    while any_awake(state, steps.CONDITIONS):
        unit = _next_unit(state, steps.CONDITIONS)
        set_condition(state, unit, unit.next_condition)
    while any_awake(state, steps.SCHEDULES):
        trigger_scheduled_tasks(state, next_awake(state, steps.SCHEDULES, state.plant.schedules))
    while any_awake(state, steps.TASKS):
        place_task(state, next_awake(state, steps.TASKS, state.plant.task_orders))


@inlined
def _start_work_and_units(state: SimulationState) -> None:
    """Step 5."""
    while any_awake(state, steps.STORES):
        serve_store(state, next_awake(state, steps.STORES, state.plant.stores))
    while any_awake(state, steps.CREWS):
        assign_crews(state, next_awake(state, steps.CREWS, state.plant.pools))
    while any_awake(state, steps.WORK):
        start_work(state, _next_unit(state, steps.WORK))
    while any_awake(state, steps.SETTLING):
        start_needed_units(state, next_awake(state, steps.SETTLING, state.plant.standbys))


@inlined
def set_timers(state: SimulationState) -> None:
    """After step 6, time the next event of all that has changed."""
    while any_awake(state, steps.LOADS):
        share_load(state, next_awake(state, steps.LOADS, state.plant.shared_loads))
    while any_awake(state, steps.TIMERS):
        _set_unit_timers(state, _next_unit(state, steps.TIMERS))
    while any_awake(state, steps.CLOCK_TIMERS):
        set_clock_timer(state, next_awake(state, steps.CLOCK_TIMERS, state.plant.clocks))


@inlined
def _next_unit(state: SimulationState, step: int) -> Unit:
    return next_awake(state, step, state.plant.units)


@inlined
def _attend_to_unit(state: SimulationState, unit: Unit) -> None:
    """End the unit's work or start if that is due, and wake it for whatever its age then brings."""
    order = unit.in_progress
    if order is not None and unit.work_ends <= state.instant_end:
        end_work(state, unit, order)
    if unit.start_ends <= state.instant_end:
        begin_running(state, unit)
    if time_at(unit.clock, unit.failure_reading) <= state.instant_end:
        wake(state, steps.FAILURES, unit)
    trigger_age_tasks(state, unit)
    wake(state, steps.TIMERS, unit)


@inlined
def _set_unit_timers(state: SimulationState, unit: Unit) -> None:
    """What comes with age is timed on the unit's clock. A unit without one has a single timer for everything."""
    time, reading = min(unit.work_ends, unit.start_ends), unit.failure_reading
    for order in unit.age_orders:
        if can_fall_due(order):
            reading = min(reading, reading_when_due(unit, order))
            if has_reached_age(state, unit, order.due_age):
                time = state.now
    if unit.clock is None:
        time = min(time, reading)
    else:
        set_timer_on(state, unit.clock, unit.clock_slot, reading)
    set_timer_on(state, None, unit.number, time)
    unit.last_round = state.round
