"""Repairs, maintenance jobs and tests, from the start of work to its end."""

from sim.engines.compiled.kernel.ageing import present_age, restore
from sim.engines.compiled.kernel.draws import draw_duration, draw_uniform, happens
from sim.engines.compiled.kernel.entities import (
    BEHIND_OTHERS,
    MAINTENANCE,
    NEVER,
    NOT_DUE,
    OUT_OF_SERVICE,
    READY,
    REPAIR,
    UNDER_WAY,
    Job,
    Unit,
    WorkOrder,
)
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.importance_sampling.forcing import origin_bit, stretched_repair_time
from sim.engines.compiled.kernel.index_set import add, clear, sort
from sim.engines.compiled.kernel.queues import request_resources
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.units import report_failure, return_to_service, take_out_of_service
from sim.engines.histories import Event
from sim.sampling.distributions import FIXED
from sim.sampling.inlining import inlined
from sim.sampling.wear import NEW


def start_ready_work(state: SimulationState) -> None:
    sort(state.ready_units)
    for place in range(state.ready_units.size):
        unit = state.plant.units[state.ready_units.indices[place]]
        order = unit.first_waiting
        if order is not None and order.stage == READY:  # not so if it was dropped earlier in this round
            _start_work(state, unit, order)
    clear(state.ready_units)


def _start_work(state: SimulationState, unit: Unit, order: WorkOrder) -> None:
    job = order.job
    unit.first_waiting, unit.work = order.next_on_unit, order
    order.stage, order.has_spare = UNDER_WAY, False
    unit.work_ends = state.now + _duration(state, unit, order)
    add(state.dirty_units, unit.number)
    if unit.backup is not None:
        add(state.worked_on, unit.number)
    count_work(state, unit, job)
    if job.kind == REPAIR:
        log(state, Event.REPAIR_STARTED, unit.number, job.number)
        return
    log(state, Event.TASK_STARTED, unit.number, job.number)
    order.due_age = present_age(state, unit, unit.modes[0]) + job.at_age
    if unit.status != OUT_OF_SERVICE and (job.kind == MAINTENANCE or unit.work_ends > state.instant_end):
        log(state, Event.STOPPED, unit.number, -1)
        take_out_of_service(state, unit)


def _duration(state: SimulationState, unit: Unit, order: WorkOrder) -> float:
    job = order.job
    if state.forcing and job.kind == REPAIR and unit.origins & origin_bit(0) and job.time.kind != FIXED:
        return stretched_repair_time(state, job.time, draw_uniform(state, order.time_stream))
    return draw_duration(state, job.time, order.time_stream)


@inlined
def count_work(state: SimulationState, unit: Unit, job: Job) -> None:
    """Add a job's time and cost to the totals. Work is never interrupted, so this is done when it starts."""
    crew = job.crew
    if crew is not None:
        crew.jobs += state.counting
        crew.busy_time += max(min(unit.work_ends, state.plant.horizon) - state.counted_time, 0.0)
    if not state.counting:
        return
    unit.cost += job.cost
    if job.kind == REPAIR:
        state.totals.repair_cost += job.cost
    else:
        state.totals.task_cost += job.cost
        state.totals.tasks += 1


def end_work(state: SimulationState, unit: Unit, order: WorkOrder) -> None:
    job = order.job
    unit.work, unit.work_ends, order.stage = None, NEVER, NOT_DUE
    crew = job.crew
    if crew is not None:
        crew.free += 1
        add(state.dirty_crews, crew.number)
    if job.kind == REPAIR:
        _end_repair(state, unit, job)
    elif job.kind == MAINTENANCE:
        _end_maintenance(state, unit, job)
    else:
        _end_test(state, unit, order)
    if unit.status == OUT_OF_SERVICE and unit.failed_mode is None:
        return_to_service(state, unit)
    following = unit.first_waiting
    if following is not None and following.stage == BEHIND_OTHERS:
        request_resources(state, following)


def _end_repair(state: SimulationState, unit: Unit, job: Job) -> None:
    log(state, Event.REPAIR_ENDED, unit.number, job.number)
    unit.failed_mode, unit.known_failed = None, False
    restore(state, unit, unit.modes[job.number], job)
    _restore_condition(state, unit, job)


def _end_maintenance(state: SimulationState, unit: Unit, job: Job) -> None:
    log(state, Event.TASK_ENDED, unit.number, job.number)
    if job.restores == NEW:
        unit.failed_mode = None
    for mode in unit.modes:
        restore(state, unit, mode, job)
    _restore_condition(state, unit, job)


def _restore_condition(state: SimulationState, unit: Unit, job: Job) -> None:
    if unit.condition != 0 and job.restores == NEW:
        unit.condition = 0
        log(state, Event.CONDITION, unit.number, 0)


def _end_test(state: SimulationState, unit: Unit, order: WorkOrder) -> None:
    log(state, Event.TASK_ENDED, unit.number, order.job.number)
    mode = unit.failed_mode
    if mode is not None and not unit.known_failed and happens(state, order.job.finds, order.finds_stream):
        log(state, Event.FAILURE_FOUND, unit.number, mode.number)
        report_failure(state, unit, mode)
