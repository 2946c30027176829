"""A unit's moves between running, idle, starting and out of service."""

from __future__ import annotations

from sim.engines.compiled.kernel.ageing import stop_ageing, time_at_age, update_pace
from sim.engines.compiled.kernel.diagram import switch
from sim.engines.compiled.kernel.draws import draw_duration, happens
from sim.engines.compiled.kernel.entities import (
    IDLE,
    NATURAL,
    NEVER,
    OUT_OF_SERVICE,
    RUNNING,
    STARTING,
    Mode,
    Standby,
    Unit,
)
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.importance_sampling.forcing import fails_at_even_odds, goes_wrong, occur
from sim.engines.compiled.kernel.index_set import clear, enrol, sort
from sim.engines.compiled.kernel.queues import drop_waiting_tasks, request_resources
from sim.engines.compiled.kernel.state import World
from sim.engines.compiled.kernel.throughput import change_output
from sim.engines.histories import Event


def take_out_of_service(world: World, unit: Unit) -> None:
    stop_ageing(world, unit)
    standby = unit.standby
    if standby is not None:
        _leave_standby(world, unit, standby)
    if unit.status == RUNNING:
        _set_running(world, unit, False)
        enrol(world.stopped, unit.number)
    unit.status = OUT_OF_SERVICE
    unit.out_since = world.clock
    world.tally.events += 1
    enrol(world.touched, unit.number)


def _leave_standby(world: World, unit: Unit, standby: Standby) -> None:
    unit.start_ends = NEVER
    if unit.status == IDLE:
        standby.idle -= 1
    else:
        standby.missing += 1
        enrol(world.stirred_standbys, standby.number)


def return_to_service(world: World, unit: Unit) -> None:
    unit.downtime += world.clock - unit.out_since
    world.tally.events += 1
    standby = unit.standby
    if standby is None:
        begin_running(world, unit)
        return
    unit.status = IDLE
    standby.idle += 1
    enrol(world.stirred_standbys, standby.number)
    log(world, Event.IDLE, unit.number, -1)
    update_pace(world, unit)


def begin_running(world: World, unit: Unit) -> None:
    unit.status = RUNNING
    unit.start_ends = NEVER
    _set_running(world, unit, True)
    log(world, Event.RUNNING, unit.number, -1)
    update_pace(world, unit)


def _set_running(world: World, unit: Unit, running: bool) -> None:
    switch(world, unit.node, running)
    load = unit.shared_load
    if load is not None:
        enrol(world.stirred_loads, load.number)
    if world.parts.demand is not None:
        change_output(world, unit)


def wear_out(world: World, unit: Unit) -> None:
    """Fail the first mode that is due."""
    for mode in unit.modes:
        if time_at_age(unit, mode, mode.failure_age) <= world.instant_end:
            fail(world, unit, mode, Event.FAILED, occur(world, mode.cause))
            mode.age = mode.failure_age
            mode.worn_out = True
            return


def fail(world: World, unit: Unit, mode: Mode, event: int, marks: int) -> None:
    log(world, event, unit.number, mode.number)
    standby = unit.standby
    if standby is not None and (unit.status != IDLE or event == Event.FAILED_TO_START):
        standby.marks |= marks
    take_out_of_service(world, unit)
    unit.failed_mode, unit.marks = mode, marks
    if marks > NATURAL:
        enrol(world.marked_units, unit.number)
    unit.failures += world.counting
    world.unit_failed = True
    if not mode.hidden:
        world.failure_seen = True
        report_failure(world, unit, mode)


def report_failure(world: World, unit: Unit, mode: Mode) -> None:
    unit.known_failed = True
    if unit.first_waiting is not None:
        drop_waiting_tasks(world, unit)
    repair = mode.repair
    if repair is not None:
        unit.first_waiting = repair
        request_resources(world, repair)


def start_idle_units(world: World) -> None:
    sort(world.stirred_standbys)
    for place in range(world.stirred_standbys.size):
        standby = world.parts.standbys[world.stirred_standbys.numbers[place]]
        for unit in standby.units:
            if standby.missing <= 0 or standby.idle == 0:
                break
            if unit.status == IDLE:
                _start(world, unit, standby)
    clear(world.stirred_standbys)


def _start(world: World, unit: Unit, standby: Standby) -> None:
    success = unit.component.start_success
    # A start that follows a forcible failure is put down to that failure; any other is a cause of its own.
    cause = unit.start_cause if standby.marks == 0 else None
    if standby.marks > NATURAL and 0.5 < success < 1.0:
        fails = fails_at_even_odds(world, success, unit.start_success_stream)
    else:
        fails = not happens(world, success, unit.start_success_stream)
    if cause is not None:
        fails = goes_wrong(world, cause, 1.0 - success, fails)
    if fails:
        fail(world, unit, unit.modes[0], Event.FAILED_TO_START, occur(world, cause) | standby.marks)
        return
    standby.idle -= 1
    standby.missing -= 1
    enrol(world.touched, unit.number)
    unit.start_ends = world.now + draw_duration(world, unit.component.start_time, unit.start_time_stream)
    if unit.start_ends <= world.instant_end:
        begin_running(world, unit)
    else:
        unit.status = STARTING
        log(world, Event.STARTING, unit.number, -1)
