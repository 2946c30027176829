"""Beginning a history, and each of its instants."""

from __future__ import annotations

from sim.engines.compiled.backend.primitives import copy_words
from sim.engines.compiled.kernel.ageing import begin_life, hazard_factor
from sim.engines.compiled.kernel.entities import IDLE
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.event_queue import set_timer
from sim.engines.compiled.kernel.index_set import enrol
from sim.engines.compiled.kernel.rounds import set_unit_timers
from sim.engines.compiled.kernel.shocks import await_shock
from sim.engines.compiled.kernel.state import Batch, World
from sim.engines.compiled.kernel.tasks import set_calendar
from sim.engines.compiled.kernel.throughput import change_output
from sim.engines.histories import Event
from sim.engines.limits import INSTANT
from sim.sampling.inlining import inlined
from sim.sampling.streams import history_key


def begin_history(world: World, batch: Batch) -> None:
    copy_words(batch.world_words, batch.fresh_words)
    world.batch, world.controls, world.forcing = batch, batch.controls, batch.forcing
    world.logging = batch.logging and batch.chain.length == 0
    world.history_key = history_key(batch.seed, batch.history)
    enter_instant(world, 0.0)
    _begin_units(world)
    _begin_surroundings(world)


@inlined
def enter_instant(world: World, time: float) -> None:
    warm_up = world.parts.warm_up
    world.now = min(time, world.parts.horizon)
    world.instant_end = world.now * (1.0 + INSTANT)
    world.clock = max(world.now, warm_up)
    world.counting = warm_up == 0.0 or time > warm_up * (1.0 + INSTANT)


@inlined
def is_cancelled(batch: Batch) -> bool:
    return batch.cancellations[0] != batch.cancellations_before


def _begin_units(world: World) -> None:
    for unit in world.parts.units:
        if unit.status == IDLE:
            log(world, Event.IDLE, unit.number, -1)
        unit.factor = hazard_factor(unit)
        for mode in unit.modes:
            begin_life(world, unit, mode)
        enrol(world.touched, unit.number)
        if world.parts.demand is not None:
            change_output(world, unit)
    set_unit_timers(world)


def _begin_surroundings(world: World) -> None:
    parts = world.parts
    for store in parts.stores:
        enrol(world.stirred_stores, store.number)
    for shock in parts.shocks:
        await_shock(world, shock)
    for condition in parts.conditions:
        set_timer(world.agenda, condition.slot, condition.every)
    for calendar in parts.calendars:
        set_calendar(world, calendar)
