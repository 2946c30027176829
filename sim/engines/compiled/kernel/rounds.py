"""The six steps of a round, as docs/order-of-events.md gives them."""

from sim.engines.compiled.kernel.ageing import update_rates
from sim.engines.compiled.kernel.conditions import draw_conditions, step_conditions
from sim.engines.compiled.kernel.control_variates import add_overlap
from sim.engines.compiled.kernel.entities import NEVER, OUT_OF_SERVICE, Unit
from sim.engines.compiled.kernel.event_queue import set_timer
from sim.engines.compiled.kernel.index_set import add, clear, sort
from sim.engines.compiled.kernel.jobs import end_work, start_ready_work
from sim.engines.compiled.kernel.outages import update_system_state
from sim.engines.compiled.kernel.queues import assign_crews
from sim.engines.compiled.kernel.shocks import apply_shock
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.stores import receive_deliveries, serve_stores
from sim.engines.compiled.kernel.tasks import age_task_time, place_due_tasks, trigger_age_tasks, trigger_scheduled_tasks
from sim.engines.compiled.kernel.units import begin_running, start_idle_units, wear_out
from sim.sampling.inlining import inlined


def run_round(state: SimulationState) -> None:
    _take_due_timers(state)
    due_units = state.dirty_units.size
    _end_work_and_starts(state, due_units)
    if state.due_timers.size > 0:
        _receive_deliveries(state)
    _fail_units(state, due_units)
    if state.due_timers.size > 0:
        _fire_other_timers(state)
    for place in range(due_units):
        trigger_age_tasks(state, state.plant.units[state.dirty_units.indices[place]])
    if state.due_orders.size > 0:
        place_due_tasks(state)
    if state.dirty_stores.size > 0:
        serve_stores(state)
    if state.dirty_crews.size > 0:
        assign_crews(state)
    if state.ready_units.size > 0:
        start_ready_work(state)
    if state.dirty_standbys.size > 0:
        start_idle_units(state)
    update_system_state(state)
    set_unit_timers(state)
    for place in range(state.worked_on.size):
        add_overlap(state, state.plant.units[state.worked_on.indices[place]])
    clear(state.worked_on)


@inlined
def has_work_left(state: SimulationState) -> bool:
    """Whether a round must follow even if no timer is due."""
    return state.due_orders.size + state.dirty_stores.size + state.dirty_crews.size + state.ready_units.size > 0


def _take_due_timers(state: SimulationState) -> None:
    event_queue = state.event_queue
    while event_queue.times[1] <= state.instant_end:
        slot = event_queue.slots[1]
        add(state.dirty_units if slot < len(state.plant.units) else state.due_timers, slot)
        set_timer(event_queue, slot, NEVER)
    sort(state.dirty_units)
    sort(state.due_timers)


def _end_work_and_starts(state: SimulationState, due_units: int) -> None:
    for place in range(due_units):
        unit = state.plant.units[state.dirty_units.indices[place]]
        order = unit.work
        if order is not None and unit.work_ends <= state.instant_end:
            end_work(state, unit, order)
        if unit.start_ends <= state.instant_end:
            begin_running(state, unit)


def _receive_deliveries(state: SimulationState) -> None:
    for place in range(state.due_timers.size):
        number = state.due_timers.indices[place] - len(state.plant.units)
        if number < len(state.plant.stores):
            receive_deliveries(state, state.plant.stores[number])


def _fail_units(state: SimulationState, due_units: int) -> None:
    for place in range(due_units):
        unit = state.plant.units[state.dirty_units.indices[place]]
        if unit.fails_at <= state.instant_end:
            wear_out(state, unit)


def _fire_other_timers(state: SimulationState) -> None:
    """Apply shocks, conditions and schedules, in the order of their slots. All conditions draw before any steps."""
    plant, due = state.plant, state.due_timers
    first_shock = len(plant.units) + len(plant.stores)
    first_condition = first_shock + len(plant.shocks)
    first_schedule = first_condition + len(plant.conditions)
    for place in range(due.size):
        slot = due.indices[place]
        if first_shock <= slot < first_condition:
            apply_shock(state, plant.shocks[slot - first_shock])
        elif first_condition <= slot < first_schedule:
            draw_conditions(state, plant.conditions[slot - first_condition])
    for place in range(due.size):
        slot = due.indices[place]
        if slot >= first_schedule:
            trigger_scheduled_tasks(state, plant.schedules[slot - first_schedule])
        elif slot >= first_condition:
            step_conditions(state, plant.conditions[slot - first_condition])
    clear(due)


def set_unit_timers(state: SimulationState) -> None:
    for place in range(state.dirty_loads.size):
        for unit in state.plant.shared_loads[state.dirty_loads.indices[place]].units:
            add(state.dirty_units, unit.number)
    clear(state.dirty_loads)
    for place in range(state.dirty_units.size):
        _set_unit_timer(state, state.plant.units[state.dirty_units.indices[place]])
    clear(state.dirty_units)


def _set_unit_timer(state: SimulationState, unit: Unit) -> None:
    if unit.status != OUT_OF_SERVICE:
        update_rates(state, unit)
    time = min(unit.fails_at, unit.work_ends, unit.start_ends)
    for order in unit.age_orders:
        time = min(time, age_task_time(state, unit, order))
    if time != state.event_queue.times[state.event_queue.leaves + unit.number]:
        set_timer(state.event_queue, unit.number, time)
    unit.last_round = state.round
