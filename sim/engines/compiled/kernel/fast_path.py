"""The commonest rounds, without the general round's bookkeeping: one unit fails, or its repair ends, alone.

It serves units with one mode that is not hidden, a repair that takes no spare, and no part in standby, load sharing
or `at_age` tasks; they have no condition, and age while the system is down. The outcome is exactly that of
`run_round`, which takes over wherever a condition here does not hold.

Each event draws the random time that the unit's next event will need. The processor can then do that arithmetic
beside the events in between, instead of making the timers wait for it.
"""

from sim.engines.compiled.kernel.ageing import begin_life
from sim.engines.compiled.kernel.control_variates import add_overlap
from sim.engines.compiled.kernel.crews import take_crews
from sim.engines.compiled.kernel.draws import duration_at, uniform_at
from sim.engines.compiled.kernel.entities import NEVER, CrewPool, Mode, Request, Unit, WorkOrder
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.jobs import await_crews, begin_progress, end_progress, leave_crew_queue
from sim.engines.compiled.kernel.outages import update_system_state
from sim.engines.compiled.kernel.prefetch import prefetch_next_events
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.structure import set_running
from sim.engines.compiled.kernel.timers import move_first_if_alone, set_timer
from sim.engines.histories import Event, SystemTotal, UnitTotal
from sim.engines.states import IDLE, KNOWN_FAILURE, NO_WORK, OFFLINE_WORK, RUNNING, SOUND
from sim.sampling.distributions import FIXED
from sim.sampling.inlining import inlined
from sim.sampling.streams import MASK, STEP
from sim.sampling.wear import restore_age


@inlined
def try_fast_path(state: SimulationState) -> bool:
    """Work the round if it is of either kind, and say whether it was. No work may be left from the round before."""
    unit = state.plant.fast_units[state.timers.slots[1]]
    if unit is None or unit.first_waiting is not None:
        return False
    mode = unit.modes[0]
    repair = mode.repair
    if repair is None:
        return False
    if unit.in_progress is None:
        return _fail(state, unit, mode, repair)
    return unit.in_progress is repair and _end_repair(state, unit, mode, repair)


@inlined
def _move_timer(state: SimulationState, unit: Unit, time: float) -> bool:
    if not move_first_if_alone(state.timers, unit.number, time, state.instant_end):
        return False
    prefetch_next_events(state, unit.number)
    return True


@inlined
def _fail(state: SimulationState, unit: Unit, mode: Mode, repair: WorkOrder) -> bool:
    pool = repair.job.pool
    must_wait = pool is not None and pool.free == 0
    if not _move_timer(state, unit, NEVER if must_wait else state.now + _next_duration(state, repair)):
        return False
    log(state, Event.FAILED, unit.number, 0)
    mode.age = mode.failure_age
    _restore_early(state, unit, mode, repair)
    unit.health, unit.failed_mode, unit.duty, unit.in_service = KNOWN_FAILURE, mode, IDLE, False
    unit.ageing_rate, unit.failure_reading, unit.out_since = 0.0, NEVER, state.counted_time
    unit.totals[UnitTotal.FAILURES] += state.counting
    state.totals[SystemTotal.EVENTS] += 1.0
    set_running(state, unit, False)
    if must_wait:
        unit.first_waiting = repair
        await_crews(state, repair)
    else:
        _start_repair(state, unit, repair)
    if state.diagram.changed.word != 0 or unit.node is state.diagram.system or not state.diagram.system.up:
        state.first_stopped, unit.next_stopped = unit, None
        state.unit_failed = state.evident_failure = True
        update_system_state(state)
    if state.controls and not must_wait:
        add_overlap(state, unit)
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
        time.a if time.kind == FIXED else duration_at(state, time, uniform_at(state, (counter + STEP) & MASK))
    )


@inlined
def _start_repair(state: SimulationState, unit: Unit, repair: WorkOrder) -> None:
    if repair.job.pool is not None:
        take_crews(repair.job.pool, repair.job)
    begin_progress(state, unit, repair, repair.predrawn_duration)
    repair.time_stream.counter = (repair.time_stream.counter + STEP) & MASK
    unit.work, unit.last_round = OFFLINE_WORK, state.round
    log(state, Event.REPAIR_STARTED, unit.number, 0)


@inlined
def _end_repair(state: SimulationState, unit: Unit, mode: Mode, repair: WorkOrder) -> bool:
    pool = repair.job.pool
    waiting = None if pool is None else pool.queue.first
    if not mode.restored_early or (waiting is not None and not _is_fast_repair(state, waiting.order)):
        return False
    fails_at = state.now + max(mode.failure_age - mode.age, 0.0)
    if fails_at <= state.instant_end or not _move_timer(state, unit, fails_at):
        return False
    _predraw_duration(state, repair)
    end_progress(state, unit, repair)
    mode.restored_early = False
    unit.health, unit.failed_mode, unit.work, unit.duty, unit.in_service = SOUND, None, NO_WORK, RUNNING, True
    unit.ageing_rate, unit.aged_at, unit.failure_reading = 1.0, state.now, fails_at
    unit.totals[UnitTotal.DOWNTIME] += state.counted_time - unit.out_since
    state.totals[SystemTotal.EVENTS] += 1.0
    log(state, Event.REPAIR_ENDED, unit.number, 0)
    log(state, Event.RUNNING, unit.number, -1)
    set_running(state, unit, True)
    if pool is not None and waiting is not None:
        _pass_crew_on(state, pool, waiting)
    if state.diagram.changed.word != 0 or unit.node is state.diagram.system:
        update_system_state(state)
    if state.controls and waiting is not None:
        add_overlap(state, waiting.order.unit)
    return True


@inlined
def _is_fast_repair(state: SimulationState, order: WorkOrder) -> bool:
    return state.plant.fast_units[order.unit.number] is not None and order is order.unit.modes[0].repair


def _pass_crew_on(state: SimulationState, pool: CrewPool, request: Request) -> None:
    repair = request.order
    leave_crew_queue(state, pool, request)
    set_timer(state.timers, repair.unit.number, state.now + _next_duration(state, repair))
    _start_repair(state, repair.unit, repair)
