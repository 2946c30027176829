"""The commonest rounds, without the general round's bookkeeping: one plain unit fails, or its repair ends, alone.

A plain unit has one mode that is not hidden, a repair that takes no spare, and no part in standby, load sharing or
`at_age` tasks; it has no condition, and ages while the system is down. The outcome is exactly that of `work_round`,
which takes over wherever a condition here does not hold.

Each event works out the random time that the unit's next event will need. The processor can then do that arithmetic
beside the events in between, instead of making the agenda wait for it.
"""

from __future__ import annotations

from sim.engines.compiled.kernel.ageing import begin_life
from sim.engines.compiled.kernel.control_variates import watch_partners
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
    Order,
    Unit,
)
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.event_queue import move_first_if_alone, set_timer
from sim.engines.compiled.kernel.index_set import enrol
from sim.engines.compiled.kernel.jobs import count_work
from sim.engines.compiled.kernel.outages import judge_system
from sim.engines.compiled.kernel.prefetch import look_ahead
from sim.engines.compiled.kernel.queues import join, leave
from sim.engines.compiled.kernel.state import FAILURE, UP, World
from sim.engines.compiled.kernel.throughput import change_output
from sim.engines.histories import Event
from sim.sampling.distributions import FIXED, quantile
from sim.sampling.inlining import inlined
from sim.sampling.streams import MASK, STEP
from sim.sampling.wear import restore_age


@inlined
def try_shortcut(world: World) -> bool:
    """Work the round if it is of either kind, and say whether it was. No work may be left from the round before."""
    slot = world.agenda.slots[1]
    if slot >= len(world.parts.units):
        return False
    unit = world.parts.units[slot]
    repair = unit.plain_repair
    if repair is None or unit.first_waiting is not None:
        return False
    if unit.work is None:
        return _fail(world, unit, repair)
    return unit.work is repair and _end_repair(world, unit, repair)


@inlined
def _move_timer(world: World, unit: Unit, time: float) -> bool:
    if not move_first_if_alone(world.agenda, unit.number, time, world.instant_end):
        return False
    look_ahead(world, unit.number)
    return True


@inlined
def _fail(world: World, unit: Unit, repair: Order) -> bool:
    crew = repair.job.crew
    must_wait = crew is not None and crew.free == 0
    if not _move_timer(world, unit, NEVER if must_wait else world.now + _next_duration(world, repair)):
        return False
    log(world, Event.FAILED, unit.number, 0)
    mode = unit.modes[0]
    mode.age = mode.failure_age
    _restore_early(world, unit, mode, repair)
    unit.status, unit.failed_mode, unit.known_failed = OUT_OF_SERVICE, mode, True
    unit.speed, unit.fails_at, unit.out_since = 0.0, NEVER, world.clock
    unit.failures += world.counting
    _switch(world, unit, False)
    if crew is not None and must_wait:
        unit.first_waiting = repair
        join(world, crew.queue, repair)
    else:
        _start_repair(world, unit, repair)
    if not world.parts.system.up and world.system_state != FAILURE:
        enrol(world.stopped, unit.number)
        world.unit_failed = world.failure_seen = True
        judge_system(world)
    return True


@inlined
def _restore_early(world: World, unit: Unit, mode: Mode, repair: Order) -> None:
    """Nothing reads or changes a plain unit's age between its failure and the end of its repair."""
    restore_age(mode, repair.job.restores, repair.job.keep)
    begin_life(world, unit, mode)
    mode.restored_early = True


@inlined
def _next_duration(world: World, repair: Order) -> float:
    if repair.foreseen_at != repair.time_stream.counter:
        _foresee_duration(world, repair)
    return repair.foreseen_duration


@inlined
def _foresee_duration(world: World, repair: Order) -> None:
    time, counter = repair.job.time, repair.time_stream.counter
    repair.foreseen_at = counter
    repair.foreseen_duration = (
        time.a if time.kind == FIXED else quantile(time, uniform_at(world, (counter + STEP) & MASK))
    )


@inlined
def _start_repair(world: World, unit: Unit, repair: Order) -> None:
    job = repair.job
    crew = job.crew
    if crew is not None:
        crew.free -= 1
    unit.work, repair.stage, unit.last_round = repair, UNDER_WAY, world.round
    unit.work_ends = world.now + repair.foreseen_duration
    repair.time_stream.counter = (repair.time_stream.counter + STEP) & MASK
    count_work(world, unit, job)
    watch_partners(world, unit)
    log(world, Event.REPAIR_STARTED, unit.number, 0)


@inlined
def _end_repair(world: World, unit: Unit, repair: Order) -> bool:
    mode, crew = unit.modes[0], repair.job.crew
    if not mode.restored_early or (crew is not None and not _is_plain_queue(crew)):
        return False
    fails_at = world.now + max(mode.failure_age - mode.age, 0.0)
    if fails_at <= world.instant_end or not _move_timer(world, unit, fails_at):
        return False
    _foresee_duration(world, repair)
    mode.restored_early = False
    unit.status, unit.failed_mode, unit.known_failed = RUNNING, None, False
    unit.work, unit.work_ends, repair.stage = None, NEVER, NOT_DUE
    unit.speed, unit.aged_at, unit.fails_at = 1.0, world.now, fails_at
    unit.downtime += world.clock - unit.out_since
    log(world, Event.REPAIR_ENDED, unit.number, 0)
    log(world, Event.RUNNING, unit.number, -1)
    _switch(world, unit, True)
    if crew is not None:
        crew.free += 1
        if crew.queue.first is not None:
            _pass_crew_on(world, crew)
    if world.system_state != UP and world.parts.system.up:
        judge_system(world)
    return True


@inlined
def _is_plain_queue(crew: Crew) -> bool:
    order = crew.queue.first
    return order is None or order is order.unit.plain_repair


def _pass_crew_on(world: World, crew: Crew) -> None:
    repair = crew.queue.first
    if repair is not None:
        leave(world, crew.queue, repair)
        repair.unit.first_waiting = None
        set_timer(world.agenda, repair.unit.number, world.now + _next_duration(world, repair))
        _start_repair(world, repair.unit, repair)


@inlined
def _switch(world: World, unit: Unit, running: bool) -> None:
    world.tally.events += 1
    switch(world, unit.node, running)
    if world.parts.demand is not None:
        change_output(world, unit)
