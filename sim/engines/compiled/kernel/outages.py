"""Outages of the system: when they begin and end, whether they are planned, and which units caused them."""

from sim.engines import steps
from sim.engines.compiled.kernel.clocks import set_speed
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.state import FAILURE, PLANNED_STOP, UP, CompiledPlant, SimulationState
from sim.engines.compiled.kernel.structure import (
    cuts_system,
    evaluate,
    is_down_by_failures,
    mark_cutting_blocks,
    would_be_up_without_stops,
)
from sim.engines.compiled.kernel.tasks import trigger_opportunistic_tasks
from sim.engines.compiled.kernel.throughput import update_delivery
from sim.engines.compiled.kernel.timers import wake
from sim.engines.histories import Event, SystemTotal, UnitTotal
from sim.engines.states import SOUND
from sim.sampling.inlining import inlined


@inlined
def update_system_state(state: SimulationState) -> None:
    evaluate(state, state.diagram)
    update_delivery(state)
    if state.diagram.system.up:
        if state.system_state != UP:
            log(state, Event.SYSTEM_UP, -1, -1)
            end_outage(state, state.now)
    elif state.system_state == UP:
        _begin_outage(state)
    elif state.system_state == PLANNED_STOP and state.unit_failed:
        what_if = state.plant.what_if
        if what_if is not None and is_down_by_failures(state, what_if):
            _count_failure(state)
    state.first_stopped = None
    state.unit_failed = state.evident_failure = False


def _begin_outage(state: SimulationState) -> None:
    state.down_since = state.counted_time
    state.totals[SystemTotal.OUTAGES] += state.counting
    state.batch.down_changes[_curve_points_before(state.plant, state.now)] += 1
    _attribute_outage(state)
    _set_ages_stopped(state, True)
    if _is_planned_stop(state):
        state.system_state = PLANNED_STOP
        state.totals[SystemTotal.PLANNED_STOPS] += state.counting
        log(state, Event.SYSTEM_STOPPED, -1, -1)
    else:
        _count_failure(state)


@inlined
def _is_planned_stop(state: SimulationState) -> bool:
    any_failed = any_taken = False
    unit, what_if = state.first_stopped, state.plant.what_if
    while unit is not None:
        any_failed, any_taken = any_failed | (unit.health != SOUND), any_taken | (unit.health == SOUND)
        unit = unit.next_stopped
    if what_if is None or not any_taken:
        return False
    # With no failure among them, to keep them running leaves the system as it was: up, except perhaps at time 0.
    return (not any_failed and state.now > 0.0) or would_be_up_without_stops(state, what_if)


@inlined
def _count_failure(state: SimulationState) -> None:
    state.system_state = FAILURE
    log(state, Event.SYSTEM_FAILED, -1, -1)
    if state.counting and state.totals[SystemTotal.FAILURES] == 0.0:
        state.totals[SystemTotal.FIRST_FAILURE], state.totals[SystemTotal.ANY_FAILURE] = state.now, 1.0
    state.totals[SystemTotal.FAILURES] += state.counting
    if state.evident_failure:
        trigger_opportunistic_tasks(state)


def end_outage(state: SimulationState, time: float) -> None:
    """Count the outage's downtime. `time` places its end on the curve, past the horizon if it lasts that long."""
    state.system_state = UP
    length, unit = state.counted_time - state.down_since, state.first_responsible
    state.totals[SystemTotal.DOWNTIME] += length
    state.batch.down_changes[_curve_points_before(state.plant, time)] -= 1
    while unit is not None:
        unit.totals[UnitTotal.OUTAGE_TIME] += length / state.responsible
        unit = unit.next_responsible
    state.first_responsible, state.responsible = None, 0
    _set_ages_stopped(state, False)


@inlined
def _curve_points_before(plant: CompiledPlant, time: float) -> int:
    limits = plant.curve_limits
    share = (min(time, plant.horizon) - plant.warm_up) / (plant.horizon - plant.warm_up)
    points = int(max(share, 0.0) * (len(limits) - 1))
    while points > 0 and limits[points - 1] >= time:
        points -= 1
    while points < len(limits) and limits[points] < time:
        points += 1
    return points


@inlined
def _set_ages_stopped(state: SimulationState, stopped: bool) -> None:
    clock = state.plant.plant_clock
    if clock is not None:
        state.ages_stopped = stopped
        set_speed(state, clock, 0.0 if stopped else 1.0)
        if state.now < state.plant.ages_coarse_until:
            for unit in state.plant.units:
                wake(state, steps.TIMERS, unit)


@inlined
def _attribute_outage(state: SimulationState) -> None:
    unit = state.first_stopped
    # At time 0 the system may have been down without it.
    is_single_unit = unit is not None and unit.next_stopped is None and state.now > 0.0
    if not is_single_unit:
        mark_cutting_blocks(state)
    while unit is not None:
        if is_single_unit or cuts_system(state.diagram, unit.node):
            state.first_responsible, unit.next_responsible = unit, state.first_responsible
            state.responsible += 1
        unit = unit.next_stopped
    unit = state.first_responsible
    while unit is not None:
        unit.totals[UnitTotal.OUTAGES] += state.counting / state.responsible
        unit = unit.next_responsible
