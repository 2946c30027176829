"""The commonest rounds, without the general round's bookkeeping: one unit fails, or its repair ends, alone.

It serves units with one mode that is not hidden, a repair that takes no spare, and no part in standby, load sharing
or `at_age` tasks; they have no condition, and age while the system is down. The outcome is exactly that of
`run_round`, which takes over wherever a condition here does not hold.

Each event draws the random time that the unit's next event will need. The processor can then do that arithmetic
beside the events in between, instead of making the event queue wait for it.
"""

from sim.engines.compiled.kernel.ageing import begin_life
from sim.engines.compiled.kernel.control_variates import add_overlap
from sim.engines.compiled.kernel.diagram import switch
from sim.engines.compiled.kernel.draws import uniform_at
from sim.engines.compiled.kernel.entities import (
    NEVER,
    NOT_DUE,
    OUT_OF_SERVICE,
    RUNNING,
    UNDER_WAY,
    Crew,
    Mode,
    Unit,
    WorkOrder,
)
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.event_queue import move_first_if_alone, set_timer
from sim.engines.compiled.kernel.index_set import add
from sim.engines.compiled.kernel.jobs import count_work
from sim.engines.compiled.kernel.outages import update_system_state
from sim.engines.compiled.kernel.prefetch import prefetch_next_events
from sim.engines.compiled.kernel.queues import join, leave
from sim.engines.compiled.kernel.state import FAILURE, UP, SimulationState
from sim.engines.compiled.kernel.throughput import change_output
from sim.engines.histories import Event
from sim.sampling.distributions import FIXED, quantile
from sim.sampling.inlining import inlined
from sim.sampling.streams import MASK, STEP
from sim.sampling.wear import restore_age


@inlined
def try_fast_path(state: SimulationState) -> bool:
    """Work the round if it is of either kind, and say whether it was. No work may be left from the round before."""
    slot = state.event_queue.slots[1]
    if slot >= len(state.plant.units):
        return False
    unit = state.plant.units[slot]
    repair = unit.fast_repair
    if repair is None or unit.first_waiting is not None:
        return False
    if unit.work is None:
        return _fail(state, unit, repair)
    return unit.work is repair and _end_repair(state, unit, repair)


@inlined
def _move_timer(state: SimulationState, unit: Unit, time: float) -> bool:
    if not move_first_if_alone(state.event_queue, unit.number, time, state.instant_end):
        return False
    prefetch_next_events(state, unit.number)
    return True


@inlined
def _fail(state: SimulationState, unit: Unit, repair: WorkOrder) -> bool:
    crew = repair.job.crew
    must_wait = crew is not None and crew.free == 0
    if not _move_timer(state, unit, NEVER if must_wait else state.now + _next_duration(state, repair)):
        return False
    log(state, Event.FAILED, unit.number, 0)
    mode = unit.modes[0]
    mode.age = mode.failure_age
    _restore_early(state, unit, mode, repair)
    unit.status, unit.failed_mode, unit.known_failed = OUT_OF_SERVICE, mode, True
    unit.ageing_rate, unit.fails_at, unit.out_since = 0.0, NEVER, state.counted_time
    unit.failures += state.counting
    _switch(state, unit, False)
    if crew is not None and must_wait:
        unit.first_waiting = repair
        join(state, crew.queue, repair)
    else:
        _start_repair(state, unit, repair)
    if not state.plant.system.up and state.system_state != FAILURE:
        add(state.stopped, unit.number)
        state.unit_failed = state.evident_failure = True
        update_system_state(state)
    return True


@inlined
def _restore_early(state: SimulationState, unit: Unit, mode: Mode, repair: WorkOrder) -> None:
    """Apply the repair to the age at once: nothing reads or changes it before the repair ends."""
    restore_age(mode, repair.job.restores, repair.job.keep)
    begin_life(state, unit, mode)
    mode.restored_early = True


@inlined
def _next_duration(state: SimulationState, repair: WorkOrder) -> float:
    if repair.predrawn_at != repair.time_stream.counter:
        _predraw_duration(state, repair)
    return repair.predrawn_duration


@inlined
def _predraw_duration(state: SimulationState, repair: WorkOrder) -> None:
    time, counter = repair.job.time, repair.time_stream.counter
    repair.predrawn_at = counter
    repair.predrawn_duration = (
        time.a if time.kind == FIXED else quantile(time, uniform_at(state, (counter + STEP) & MASK))
    )


@inlined
def _start_repair(state: SimulationState, unit: Unit, repair: WorkOrder) -> None:
    job = repair.job
    crew = job.crew
    if crew is not None:
        crew.free -= 1
    unit.work, repair.stage, unit.last_round = repair, UNDER_WAY, state.round
    unit.work_ends = state.now + repair.predrawn_duration
    repair.time_stream.counter = (repair.time_stream.counter + STEP) & MASK
    count_work(state, unit, job)
    add_overlap(state, unit)
    log(state, Event.REPAIR_STARTED, unit.number, 0)


@inlined
def _end_repair(state: SimulationState, unit: Unit, repair: WorkOrder) -> bool:
    mode, crew = unit.modes[0], repair.job.crew
    if not mode.restored_early or (crew is not None and not _is_fast_queue(crew)):
        return False
    fails_at = state.now + max(mode.failure_age - mode.age, 0.0)
    if fails_at <= state.instant_end or not _move_timer(state, unit, fails_at):
        return False
    _predraw_duration(state, repair)
    mode.restored_early = False
    unit.status, unit.failed_mode, unit.known_failed = RUNNING, None, False
    unit.work, unit.work_ends, repair.stage = None, NEVER, NOT_DUE
    unit.ageing_rate, unit.aged_at, unit.fails_at = 1.0, state.now, fails_at
    unit.downtime += state.counted_time - unit.out_since
    log(state, Event.REPAIR_ENDED, unit.number, 0)
    log(state, Event.RUNNING, unit.number, -1)
    _switch(state, unit, True)
    if crew is not None:
        crew.free += 1
        if crew.queue.first is not None:
            _pass_crew_on(state, crew)
    if state.system_state != UP and state.plant.system.up:
        update_system_state(state)
    return True


@inlined
def _is_fast_queue(crew: Crew) -> bool:
    order = crew.queue.first
    return order is None or order is order.unit.fast_repair


def _pass_crew_on(state: SimulationState, crew: Crew) -> None:
    repair = crew.queue.first
    if repair is not None:
        leave(state, crew.queue, repair)
        repair.unit.first_waiting = None
        set_timer(state.event_queue, repair.unit.number, state.now + _next_duration(state, repair))
        _start_repair(state, repair.unit, repair)


@inlined
def _switch(state: SimulationState, unit: Unit, running: bool) -> None:
    state.totals.events += 1
    switch(state, unit.node, running)
    if state.plant.demand is not None:
        change_output(state, unit)
