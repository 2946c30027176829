"""Judging the system at the end of a round, and counting its outages."""

from __future__ import annotations

from sim.engines.compiled.kernel.diagram import cuts_system, mark_cutting_blocks, switch
from sim.engines.compiled.kernel.entities import RUNNING, Unit
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.index_set import clear, enrol
from sim.engines.compiled.kernel.state import FAILURE, PLANNED_STOP, UP, Parts, World
from sim.engines.compiled.kernel.tasks import call_opportunistic_tasks
from sim.engines.histories import Event


def judge_system(world: World) -> None:
    if world.parts.system.up:
        if world.system_state != UP:
            log(world, Event.SYSTEM_UP, -1, -1)
            end_outage(world, world.now)
    elif world.system_state == UP:
        _begin_outage(world)
    elif world.system_state == PLANNED_STOP and world.unit_failed and not _is_up_with_all_sound_units(world):
        _count_failure(world)
    clear(world.stopped)
    world.unit_failed = world.failure_seen = False


def _begin_outage(world: World) -> None:
    world.down_since = world.clock
    world.tally.outages += world.counting
    world.batch.down_changes[_curve_points_before(world.parts, world.now)] += 1
    _blame(world)
    _freeze_ages(world, True)
    if _is_up_with_taken_units(world):
        world.system_state = PLANNED_STOP
        world.tally.planned_stops += world.counting
        log(world, Event.SYSTEM_STOPPED, -1, -1)
    else:
        _count_failure(world)


def _count_failure(world: World) -> None:
    world.system_state = FAILURE
    log(world, Event.SYSTEM_FAILED, -1, -1)
    if world.counting:
        if world.tally.failures == 0:
            world.tally.first_failure = world.now
        world.tally.failures += 1
    if world.failure_seen:
        call_opportunistic_tasks(world)


def end_outage(world: World, time: float) -> None:
    """`time` places the end on the curve; it lies past the horizon for an outage that is still going on there."""
    world.system_state = UP
    length = world.clock - world.down_since
    world.tally.downtime += length
    world.batch.down_changes[_curve_points_before(world.parts, time)] -= 1
    for place in range(world.blamed.size):
        world.parts.units[world.blamed.numbers[place]].outage_time += length / world.blamed.size
    clear(world.blamed)
    _freeze_ages(world, False)


def _curve_points_before(parts: Parts, time: float) -> int:
    limits = parts.curve_limits
    share = (min(time, parts.horizon) - parts.warm_up) / (parts.horizon - parts.warm_up)
    points = int(max(share, 0.0) * (len(limits) - 1))
    while points > 0 and limits[points - 1] >= time:
        points -= 1
    while points < len(limits) and limits[points] < time:
        points += 1
    return points


def _freeze_ages(world: World, frozen: bool) -> None:
    if not world.parts.ageing_when_down:
        world.frozen = frozen
        for unit in world.parts.units:
            enrol(world.touched, unit.number)


def _blame(world: World) -> None:
    stopped, blamed, units = world.stopped, world.blamed, world.parts.units
    is_plain = stopped.size == 1 and world.now > 0.0  # at time 0 the system may have been down without it
    if not is_plain:
        mark_cutting_blocks(world)
    for place in range(stopped.size):
        if is_plain or cuts_system(world, units[stopped.numbers[place]].node):
            enrol(blamed, stopped.numbers[place])
    for place in range(blamed.size):
        units[blamed.numbers[place]].outages += world.counting / blamed.size


def _is_up_with_taken_units(world: World) -> bool:
    _suppose_taken_units(world, True)
    is_up = world.parts.system.up
    _suppose_taken_units(world, False)
    return is_up


def _suppose_taken_units(world: World, running: bool) -> None:
    for place in range(world.stopped.size):
        _suppose(world, world.parts.units[world.stopped.numbers[place]], running)


def _is_up_with_all_sound_units(world: World) -> bool:
    for unit in world.parts.units:
        _suppose(world, unit, True)
    is_up = world.parts.system.up
    for unit in world.parts.units:
        _suppose(world, unit, False)
    return is_up


def _suppose(world: World, unit: Unit, running: bool) -> None:
    """Show a sound unit that is not running as running in the diagram, or take that back."""
    if unit.status != RUNNING and unit.failed_mode is None:
        switch(world, unit.node, running)
