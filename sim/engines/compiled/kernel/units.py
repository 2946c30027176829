"""A unit's moves between running, idle, starting and out of service."""

from sim.engines.compiled.kernel.ageing import stop_ageing, time_at_age, update_rates
from sim.engines.compiled.kernel.diagram import switch
from sim.engines.compiled.kernel.draws import draw_duration, happens
from sim.engines.compiled.kernel.entities import (
    IDLE,
    NEVER,
    OUT_OF_SERVICE,
    RUNNING,
    STARTING,
    UNFORCED,
    Mode,
    Standby,
    Unit,
)
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.importance_sampling.forcing import cause_occurs, fails_at_even_odds, record_occurrence
from sim.engines.compiled.kernel.index_set import add, clear, sort
from sim.engines.compiled.kernel.queues import drop_waiting_tasks, request_resources
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.throughput import change_output
from sim.engines.histories import Event


def take_out_of_service(state: SimulationState, unit: Unit) -> None:
    stop_ageing(state, unit)
    standby = unit.standby
    if standby is not None:
        _leave_standby(state, unit, standby)
    if unit.status == RUNNING:
        _set_running(state, unit, False)
        add(state.stopped, unit.number)
    unit.status = OUT_OF_SERVICE
    unit.out_since = state.counted_time
    state.totals.events += 1
    add(state.dirty_units, unit.number)


def _leave_standby(state: SimulationState, unit: Unit, standby: Standby) -> None:
    unit.start_ends = NEVER
    if unit.status == IDLE:
        standby.idle -= 1
    else:
        standby.missing += 1
        add(state.dirty_standbys, standby.number)


def return_to_service(state: SimulationState, unit: Unit) -> None:
    unit.downtime += state.counted_time - unit.out_since
    state.totals.events += 1
    standby = unit.standby
    if standby is None:
        begin_running(state, unit)
        return
    unit.status = IDLE
    standby.idle += 1
    add(state.dirty_standbys, standby.number)
    log(state, Event.IDLE, unit.number, -1)
    update_rates(state, unit)


def begin_running(state: SimulationState, unit: Unit) -> None:
    unit.status = RUNNING
    unit.start_ends = NEVER
    _set_running(state, unit, True)
    log(state, Event.RUNNING, unit.number, -1)
    update_rates(state, unit)


def _set_running(state: SimulationState, unit: Unit, running: bool) -> None:
    switch(state, unit.node, running)
    load = unit.shared_load
    if load is not None:
        add(state.dirty_loads, load.number)
    if state.plant.demand is not None:
        change_output(state, unit)


def wear_out(state: SimulationState, unit: Unit) -> None:
    """Fail the first mode that is due."""
    for mode in unit.modes:
        if time_at_age(unit, mode, mode.failure_age) <= state.instant_end:
            fail(state, unit, mode, Event.FAILED, record_occurrence(state, mode.cause))
            mode.age = mode.failure_age
            mode.worn_out = True
            return


def fail(state: SimulationState, unit: Unit, mode: Mode, event: int, origins: int) -> None:
    log(state, event, unit.number, mode.number)
    standby = unit.standby
    if standby is not None and (unit.status != IDLE or event == Event.FAILED_TO_START):
        standby.origins |= origins
    take_out_of_service(state, unit)
    unit.failed_mode, unit.origins = mode, origins
    if origins > UNFORCED:
        add(state.forced_units, unit.number)
    unit.failures += state.counting
    state.unit_failed = True
    if not mode.hidden:
        state.evident_failure = True
        report_failure(state, unit, mode)


def report_failure(state: SimulationState, unit: Unit, mode: Mode) -> None:
    unit.known_failed = True
    if unit.first_waiting is not None:
        drop_waiting_tasks(state, unit)
    repair = mode.repair
    if repair is not None:
        unit.first_waiting = repair
        request_resources(state, repair)


def start_idle_units(state: SimulationState) -> None:
    sort(state.dirty_standbys)
    for place in range(state.dirty_standbys.size):
        standby = state.plant.standbys[state.dirty_standbys.indices[place]]
        for unit in standby.units:
            if standby.missing <= 0 or standby.idle == 0:
                break
            if unit.status == IDLE:
                _start(state, unit, standby)
    clear(state.dirty_standbys)


def _start(state: SimulationState, unit: Unit, standby: Standby) -> None:
    success = unit.component.start_success
    # A start that follows a forcible failure is attributed to that failure; any other is a cause of its own.
    cause = unit.start_cause if standby.origins == 0 else None
    if standby.origins > UNFORCED and 0.5 < success < 1.0:
        fails = fails_at_even_odds(state, success, unit.start_success_stream)
    else:
        fails = not happens(state, success, unit.start_success_stream)
    if cause is not None:
        fails = cause_occurs(state, cause, 1.0 - success, fails)
    if fails:
        fail(state, unit, unit.modes[0], Event.FAILED_TO_START, record_occurrence(state, cause) | standby.origins)
        return
    standby.idle -= 1
    standby.missing -= 1
    add(state.dirty_units, unit.number)
    unit.start_ends = state.now + draw_duration(state, unit.component.start_time, unit.start_time_stream)
    if unit.start_ends <= state.instant_end:
        begin_running(state, unit)
    else:
        unit.status = STARTING
        log(state, Event.STARTING, unit.number, -1)
