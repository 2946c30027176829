"""Repairs, maintenance jobs and tests, from the start of work to its end."""

from __future__ import annotations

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
    Order,
    Unit,
)
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.importance_sampling.forcing import mark_of, stretched_repair_time
from sim.engines.compiled.kernel.index_set import clear, enrol, sort
from sim.engines.compiled.kernel.queues import request_resources
from sim.engines.compiled.kernel.state import World
from sim.engines.compiled.kernel.units import report_failure, return_to_service, take_out_of_service
from sim.engines.histories import Event
from sim.sampling.distributions import FIXED
from sim.sampling.inlining import inlined
from sim.sampling.wear import NEW


def start_ready_work(world: World) -> None:
    sort(world.ready_units)
    for place in range(world.ready_units.size):
        unit = world.parts.units[world.ready_units.numbers[place]]
        order = unit.first_waiting
        if order is not None and order.stage == READY:  # not so if it was dropped earlier in this round
            _start_work(world, unit, order)
    clear(world.ready_units)


def _start_work(world: World, unit: Unit, order: Order) -> None:
    job = order.job
    unit.first_waiting, unit.work = order.next_on_unit, order
    order.stage, order.has_spare = UNDER_WAY, False
    unit.work_ends = world.now + _duration(world, unit, order)
    enrol(world.touched, unit.number)
    if unit.cover is not None:
        enrol(world.worked_on, unit.number)
    count_work(world, unit, job)
    if job.kind == REPAIR:
        log(world, Event.REPAIR_STARTED, unit.number, job.number)
        return
    log(world, Event.TASK_STARTED, unit.number, job.number)
    order.due_age = present_age(world, unit, unit.modes[0]) + job.at_age
    if unit.status != OUT_OF_SERVICE and (job.kind == MAINTENANCE or unit.work_ends > world.instant_end):
        log(world, Event.STOPPED, unit.number, -1)
        take_out_of_service(world, unit)


def _duration(world: World, unit: Unit, order: Order) -> float:
    job = order.job
    if world.forcing and job.kind == REPAIR and unit.marks & mark_of(0) and job.time.kind != FIXED:
        return stretched_repair_time(world, job.time, draw_uniform(world, order.time_stream))
    return draw_duration(world, job.time, order.time_stream)


@inlined
def count_work(world: World, unit: Unit, job: Job) -> None:
    """Work is never interrupted, so all of it can be counted when it starts."""
    crew = job.crew
    if crew is not None:
        crew.jobs += world.counting
        crew.busy_time += max(min(unit.work_ends, world.parts.horizon) - world.clock, 0.0)
    if not world.counting:
        return
    unit.cost += job.cost
    if job.kind == REPAIR:
        world.tally.repair_cost += job.cost
    else:
        world.tally.task_cost += job.cost
        world.tally.tasks += 1


def end_work(world: World, unit: Unit, order: Order) -> None:
    job = order.job
    unit.work, unit.work_ends, order.stage = None, NEVER, NOT_DUE
    crew = job.crew
    if crew is not None:
        crew.free += 1
        enrol(world.stirred_crews, crew.number)
    if job.kind == REPAIR:
        _end_repair(world, unit, job)
    elif job.kind == MAINTENANCE:
        _end_maintenance(world, unit, job)
    else:
        _end_test(world, unit, order)
    if unit.status == OUT_OF_SERVICE and unit.failed_mode is None:
        return_to_service(world, unit)
    following = unit.first_waiting
    if following is not None and following.stage == BEHIND_OTHERS:
        request_resources(world, following)


def _end_repair(world: World, unit: Unit, job: Job) -> None:
    log(world, Event.REPAIR_ENDED, unit.number, job.number)
    unit.failed_mode, unit.known_failed = None, False
    restore(world, unit, unit.modes[job.number], job)
    _restore_condition(world, unit, job)


def _end_maintenance(world: World, unit: Unit, job: Job) -> None:
    log(world, Event.TASK_ENDED, unit.number, job.number)
    if job.restores == NEW:
        unit.failed_mode = None
    for mode in unit.modes:
        restore(world, unit, mode, job)
    _restore_condition(world, unit, job)


def _restore_condition(world: World, unit: Unit, job: Job) -> None:
    if unit.condition != 0 and job.restores == NEW:
        unit.condition = 0
        log(world, Event.CONDITION, unit.number, 0)


def _end_test(world: World, unit: Unit, order: Order) -> None:
    log(world, Event.TASK_ENDED, unit.number, order.job.number)
    mode = unit.failed_mode
    if mode is not None and not unit.known_failed and happens(world, order.job.finds, order.finds_stream):
        log(world, Event.FAILURE_FOUND, unit.number, mode.number)
        report_failure(world, unit, mode)
