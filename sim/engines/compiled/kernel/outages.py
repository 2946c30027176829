"""Outages of the system: when they begin and end, whether they are planned, and which units caused them."""

from sim.engines.compiled.kernel.diagram import cuts_system, mark_cutting_blocks, switch
from sim.engines.compiled.kernel.entities import RUNNING, Unit
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.index_set import add, clear
from sim.engines.compiled.kernel.state import FAILURE, PLANNED_STOP, UP, CompiledPlant, SimulationState
from sim.engines.compiled.kernel.tasks import trigger_opportunistic_tasks
from sim.engines.histories import Event


def update_system_state(state: SimulationState) -> None:
    if state.plant.system.up:
        if state.system_state != UP:
            log(state, Event.SYSTEM_UP, -1, -1)
            end_outage(state, state.now)
    elif state.system_state == UP:
        _begin_outage(state)
    elif state.system_state == PLANNED_STOP and state.unit_failed and not _is_up_with_all_unfailed_units(state):
        _count_failure(state)
    clear(state.stopped)
    state.unit_failed = state.evident_failure = False


def _begin_outage(state: SimulationState) -> None:
    state.down_since = state.counted_time
    state.totals.outages += state.counting
    state.batch.down_changes[_curve_points_before(state.plant, state.now)] += 1
    _attribute_outage(state)
    _set_ages_stopped(state, True)
    if _is_planned_stop(state):
        state.system_state = PLANNED_STOP
        state.totals.planned_stops += state.counting
        log(state, Event.SYSTEM_STOPPED, -1, -1)
    else:
        _count_failure(state)


def _count_failure(state: SimulationState) -> None:
    state.system_state = FAILURE
    log(state, Event.SYSTEM_FAILED, -1, -1)
    if state.counting:
        if state.totals.failures == 0:
            state.totals.first_failure = state.now
        state.totals.failures += 1
    if state.evident_failure:
        trigger_opportunistic_tasks(state)


def end_outage(state: SimulationState, time: float) -> None:
    """Count the outage's downtime. `time` places its end on the curve, past the horizon if it lasts that long."""
    state.system_state = UP
    length = state.counted_time - state.down_since
    state.totals.downtime += length
    state.batch.down_changes[_curve_points_before(state.plant, time)] -= 1
    for place in range(state.responsible.size):
        state.plant.units[state.responsible.indices[place]].outage_time += length / state.responsible.size
    clear(state.responsible)
    _set_ages_stopped(state, False)


def _curve_points_before(plant: CompiledPlant, time: float) -> int:
    limits = plant.curve_limits
    share = (min(time, plant.horizon) - plant.warm_up) / (plant.horizon - plant.warm_up)
    points = int(max(share, 0.0) * (len(limits) - 1))
    while points > 0 and limits[points - 1] >= time:
        points -= 1
    while points < len(limits) and limits[points] < time:
        points += 1
    return points


def _set_ages_stopped(state: SimulationState, stopped: bool) -> None:
    if not state.plant.ageing_when_down:
        state.ages_stopped = stopped
        for unit in state.plant.units:
            add(state.dirty_units, unit.number)


def _attribute_outage(state: SimulationState) -> None:
    stopped, responsible, units = state.stopped, state.responsible, state.plant.units
    is_single_unit = stopped.size == 1 and state.now > 0.0  # at time 0 the system may have been down without it
    if not is_single_unit:
        mark_cutting_blocks(state)
    for place in range(stopped.size):
        if is_single_unit or cuts_system(state, units[stopped.indices[place]].node):
            add(responsible, stopped.indices[place])
    for place in range(responsible.size):
        units[responsible.indices[place]].outages += state.counting / responsible.size


def _is_planned_stop(state: SimulationState) -> bool:
    _assume_stopped_units(state, True)
    is_up = state.plant.system.up
    _assume_stopped_units(state, False)
    return is_up


def _assume_stopped_units(state: SimulationState, running: bool) -> None:
    for place in range(state.stopped.size):
        _assume(state, state.plant.units[state.stopped.indices[place]], running)


def _is_up_with_all_unfailed_units(state: SimulationState) -> bool:
    for unit in state.plant.units:
        _assume(state, unit, True)
    is_up = state.plant.system.up
    for unit in state.plant.units:
        _assume(state, unit, False)
    return is_up


def _assume(state: SimulationState, unit: Unit, running: bool) -> None:
    """Show a sound unit that is not running as running in the diagram, or take that back."""
    if unit.status != RUNNING and unit.failed_mode is None:
        switch(state, unit.node, running)
