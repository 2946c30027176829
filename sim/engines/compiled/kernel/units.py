"""A unit's health, work and duty, as `sim.engines.states` has them. `settle` draws the consequences of a change."""

from sim.engines import steps
from sim.engines.compiled.kernel import hooks
from sim.engines.compiled.kernel.ageing import present_age, reading_after, restore, start_ageing, stop_ageing
from sim.engines.compiled.kernel.clocks import time_at
from sim.engines.compiled.kernel.conditions import set_condition
from sim.engines.compiled.kernel.entities import MAINTENANCE, NEVER, REPAIR, TEST, Job, Mode, Unit, WorkOrder
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.jobs import (
    begin_progress,
    call_next_jobs,
    claim_resources,
    drop_waiting_tasks,
    end_progress,
)
from sim.engines.compiled.kernel.load_sharing import take_or_shed_load
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.structure import note_change, set_running
from sim.engines.compiled.kernel.subject_set import add
from sim.engines.compiled.kernel.timers import wake
from sim.engines.histories import Event, SystemTotal, UnitTotal
from sim.engines.states import (
    HIDDEN_FAILURE,
    IDLE,
    KNOWN_FAILURE,
    NO_WORK,
    OFFLINE_WORK,
    ONLINE_WORK,
    READY,
    RUNNING,
    SOUND,
)
from sim.sampling.inlining import inlined
from sim.sampling.wear import NEW


@inlined
def settle(state: SimulationState, unit: Unit) -> None:
    """Take the unit out of service, or bring it back, as its health and work now require."""
    is_fit = unit.health == SOUND and unit.work != OFFLINE_WORK
    if unit.in_service and not is_fit:
        _leave_service(state, unit)
    elif is_fit and not unit.in_service:
        _return_to_service(state, unit)


@inlined
def _leave_service(state: SimulationState, unit: Unit) -> None:
    unit.in_service, unit.out_since = False, state.counted_time
    state.totals[SystemTotal.EVENTS] += 1.0
    stop_ageing(state, unit)
    member = unit.standby
    if member is not None and unit.duty != IDLE:
        unit.start_ends = NEVER
        member.block.missing += 1
        wake(state, steps.SETTLING, member.block)
    if unit.duty == RUNNING:
        _tell_blocks(state, unit, False)
        state.first_stopped, unit.next_stopped = unit, state.first_stopped
    unit.duty = IDLE


@inlined
def _return_to_service(state: SimulationState, unit: Unit) -> None:
    unit.in_service = True
    unit.totals[UnitTotal.DOWNTIME] += state.counted_time - unit.out_since
    state.totals[SystemTotal.EVENTS] += 1.0
    member = unit.standby
    if member is None:
        begin_running(state, unit)
        return
    log(state, Event.IDLE, unit.number, -1)
    start_ageing(state, unit)
    add(member.block.idle, member)
    if member.block.missing > 0:
        wake(state, steps.SETTLING, member.block)


@inlined
def begin_running(state: SimulationState, unit: Unit) -> None:
    log(state, Event.RUNNING, unit.number, -1)
    stop_ageing(state, unit)
    unit.duty, unit.start_ends = RUNNING, NEVER
    _tell_blocks(state, unit, True)
    start_ageing(state, unit)


@inlined
def _tell_blocks(state: SimulationState, unit: Unit, running: bool) -> None:
    set_running(state, unit, running)
    load = unit.shared_load
    if load is not None:
        take_or_shed_load(state, unit, load)


@inlined
def wear_out(state: SimulationState, unit: Unit) -> None:
    """Fail the first mode that is due."""
    for mode in unit.modes:
        if time_at(unit.clock, reading_after(unit, mode.failure_age - mode.age)) <= state.instant_end:
            fail(state, unit, mode, Event.FAILED)
            mode.age, mode.worn_out = mode.failure_age, True
            return


def fail(state: SimulationState, unit: Unit, mode: Mode, event: int) -> None:
    log(state, event, unit.number, mode.number)
    hooks.on_failure(state, unit, mode, event)
    unit.totals[UnitTotal.FAILURES] += state.counting
    state.unit_failed = True
    _set_health(state, unit, HIDDEN_FAILURE, mode)
    settle(state, unit)
    wake(state, steps.TIMERS, unit)
    if not mode.hidden:
        state.evident_failure = True
        _report_failure(state, unit, mode)


@inlined
def _set_health(state: SimulationState, unit: Unit, health: int, mode: Mode | None) -> None:
    unit.health, unit.failed_mode = health, mode
    note_change(state, unit)


@inlined
def _report_failure(state: SimulationState, unit: Unit, mode: Mode) -> None:
    unit.health = KNOWN_FAILURE
    if unit.first_waiting is not None:
        drop_waiting_tasks(state, unit)
    repair = mode.repair
    if repair is not None:
        unit.first_waiting = repair
        claim_resources(state, repair)


@inlined
def start_work(state: SimulationState, unit: Unit) -> None:
    order = unit.first_waiting
    if order is None or order.stage != READY:  # it was dropped earlier in this round
        return
    job = order.job
    begin_progress(state, unit, order, hooks.draw_work_time(state, order))
    unit.work = ONLINE_WORK if job.kind == TEST and unit.work_ends <= state.instant_end else OFFLINE_WORK
    wake(state, steps.TIMERS, unit)
    hooks.on_work_started(state, unit, order)
    log(state, Event.REPAIR_STARTED if job.kind == REPAIR else Event.TASK_STARTED, unit.number, job.number)
    if job.at_age < NEVER:
        order.due_age = present_age(state, unit, unit.modes[0]) + job.at_age
    if unit.in_service and unit.work == OFFLINE_WORK:
        log(state, Event.STOPPED, unit.number, -1)
        settle(state, unit)


@inlined
def end_work(state: SimulationState, unit: Unit, order: WorkOrder) -> None:
    job = order.job
    end_progress(state, unit, order)
    unit.work = NO_WORK
    log(state, Event.REPAIR_ENDED if job.kind == REPAIR else Event.TASK_ENDED, unit.number, job.number)
    if job.kind == TEST:
        _end_test(state, unit, order)
    else:
        _restore_unit(state, unit, job)
    settle(state, unit)
    call_next_jobs(state, unit, job)


@inlined
def _restore_unit(state: SimulationState, unit: Unit, job: Job) -> None:
    """A repair restores its own mode, and maintenance every mode."""
    if job.kind == REPAIR or (job.restores == NEW and unit.health != SOUND):
        _set_health(state, unit, SOUND, None)
    first, last = (0, len(unit.modes) - 1) if job.kind == MAINTENANCE else (job.number, job.number)
    for number in range(first, last + 1):
        restore(state, unit, unit.modes[number], job)
    if unit.condition != 0 and job.restores == NEW:
        set_condition(state, unit, 0)


@inlined
def _end_test(state: SimulationState, unit: Unit, order: WorkOrder) -> None:
    mode = unit.failed_mode
    if mode is not None and unit.health == HIDDEN_FAILURE and hooks.draw_finding(state, order):
        log(state, Event.FAILURE_FOUND, unit.number, mode.number)
        _report_failure(state, unit, mode)
