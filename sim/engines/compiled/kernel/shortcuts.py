"""The commonest rounds, without the general round's bookkeeping: one plain unit fails, or its repair ends, alone.

A plain unit has one mode that is not hidden, a repair that takes no spare, and no part in standby, load sharing or
`at_age` tasks; it has no condition, and ages while the system is down.
The outcome is exactly that of `work_round`, which takes over wherever a condition here does not hold.
"""

from __future__ import annotations

from sim.engines.compiled.kernel.ageing import begin_life
from sim.engines.compiled.kernel.basics import draw_duration, enrol, is_alone, log, set_timer
from sim.engines.compiled.kernel.diagram import switch
from sim.engines.compiled.kernel.outages import judge_system
from sim.engines.compiled.kernel.queues import join, leave
from sim.engines.compiled.kernel.state import (
    NEVER,
    NOT_DUE,
    OUT_OF_SERVICE,
    RUNNING,
    UNDER_WAY,
    UP,
    Crew,
    Order,
    Unit,
    World,
)
from sim.engines.compiled.kernel.throughput import change_output
from sim.engines.compiled.kernel.work import count_work
from sim.engines.histories import Event
from sim.sampling.inlining import inlined
from sim.sampling.wear import restore_age


@inlined
def try_shortcut(world: World) -> bool:
    """Work the round if it is of either kind, and say whether it was. No work may be left from the round before."""
    slot = world.agenda.slots[1]
    if slot >= len(world.parts.units):
        return False
    unit = world.parts.units[slot]
    repair = unit.plain_repair
    if repair is None or unit.first_waiting is not None or not is_alone(world.agenda, slot, world.instant_end):
        return False
    if unit.work is None:
        _fail(world, unit, repair)
        return True
    return unit.work is repair and _end_repair(world, unit, repair)


@inlined
def _fail(world: World, unit: Unit, repair: Order) -> None:
    log(world, Event.FAILED, unit.number, 0)
    mode = unit.modes[0]
    mode.age, mode.worn_out = mode.failure_age, True
    unit.status, unit.failed_mode, unit.known_failed = OUT_OF_SERVICE, mode, True
    unit.speed, unit.fails_at, unit.out_since = 0.0, NEVER, world.clock
    unit.failures += world.counting
    _switch(world, unit, False)
    crew = repair.job.crew
    if crew is None or crew.free > 0:
        _start_repair(world, unit, repair)
    else:
        unit.first_waiting = repair
        join(world, crew.queue, repair)
        set_timer(world.agenda, unit.number, NEVER)
    if not world.parts.system.up:
        enrol(world.stopped, unit.number)
        world.unit_failed = world.failure_seen = True
        judge_system(world)


@inlined
def _start_repair(world: World, unit: Unit, repair: Order) -> None:
    job = repair.job
    crew = job.crew
    if crew is not None:
        crew.free -= 1
    unit.work, repair.stage, unit.last_round = repair, UNDER_WAY, world.round
    unit.work_ends = world.now + draw_duration(world, job.time, repair.time_stream)
    set_timer(world.agenda, unit.number, unit.work_ends)
    count_work(world, unit, job)
    log(world, Event.REPAIR_STARTED, unit.number, 0)


@inlined
def _end_repair(world: World, unit: Unit, repair: Order) -> bool:
    mode, job = unit.modes[0], repair.job
    crew = job.crew
    if not mode.worn_out or (crew is not None and not _is_plain_queue(crew)):
        return False
    restore_age(mode, job.restores, job.keep)
    begin_life(world, unit, mode)
    fails_at = world.now + max(mode.failure_age - mode.age, 0.0)
    unit.status, unit.failed_mode, unit.known_failed = RUNNING, None, False
    unit.work, unit.work_ends, repair.stage = None, NEVER, NOT_DUE
    unit.speed, unit.aged_at, unit.fails_at = 1.0, world.now, fails_at
    unit.downtime += world.clock - unit.out_since
    set_timer(world.agenda, unit.number, fails_at)
    log(world, Event.REPAIR_ENDED, unit.number, 0)
    log(world, Event.RUNNING, unit.number, -1)
    _switch(world, unit, True)
    if crew is not None:
        crew.free += 1
    if fails_at <= world.instant_end:
        # It fails again in this same round, so the general round goes on from step 2.
        if crew is not None:
            enrol(world.stirred_crews, crew.number)
        return False
    if crew is not None:
        _pass_crew_on(world, crew)
    if world.system_state != UP:
        judge_system(world)
    return True


def _is_plain_queue(crew: Crew) -> bool:
    order = crew.queue.first
    return order is None or order is order.unit.plain_repair


def _pass_crew_on(world: World, crew: Crew) -> None:
    repair = crew.queue.first
    if repair is not None:
        leave(world, crew.queue, repair)
        repair.unit.first_waiting = None
        _start_repair(world, repair.unit, repair)


@inlined
def _switch(world: World, unit: Unit, running: bool) -> None:
    world.tally.events += 1
    switch(world, unit.node, running)
    if world.parts.demand is not None:
        change_output(world, unit)
