"""Histories, each from time 0 to the horizon."""

from __future__ import annotations

from sim.engines.compiled.kernel.ageing import begin_life, hazard_factor
from sim.engines.compiled.kernel.basics import enrol, log, set_timer
from sim.engines.compiled.kernel.rounds import has_work_left, set_unit_timers, work_round
from sim.engines.compiled.kernel.shortcuts import try_shortcut
from sim.engines.compiled.kernel.state import CANCELLED, ENDLESS_HISTORY, ENDLESS_INSTANT, FINISHED, IDLE, Batch, World
from sim.engines.compiled.kernel.surroundings import await_shock
from sim.engines.compiled.kernel.tasks import set_calendar
from sim.engines.compiled.kernel.throughput import change_output, update_delivery
from sim.engines.compiled.kernel.totals import write_row
from sim.engines.histories import Event
from sim.engines.limits import INSTANT, MOST_INSTANTS
from sim.sampling.streams import history_key


def run_batch(world: World, batch: Batch) -> int:
    """Simulate the batch's histories, and say how the last one ended."""
    for row in range(batch.count):
        words, fresh_words = batch.world_words, batch.fresh_words
        for word in range(len(fresh_words)):
            words[word] = fresh_words[word]
        ending = _run_history(world, batch, row)
        if ending != FINISHED:
            return ending
        batch.history += 1
    return FINISHED


def _run_history(world: World, batch: Batch, row: int) -> int:
    world.batch, world.logging = batch, batch.logging
    world.history_key = history_key(batch.seed, batch.history)
    _enter_instant(world, 0.0)
    _begin(world)
    end = world.parts.horizon * (1.0 + INSTANT)
    has_work = True
    for _ in range(MOST_INSTANTS):
        if batch.cancellations[0] != batch.cancellations_before:
            return CANCELLED
        if not _work_instant(world, has_work):
            return ENDLESS_INSTANT
        if world.agenda.times[1] > end:
            write_row(world, row * batch.width)
            return FINISHED
        _enter_instant(world, world.agenda.times[1])
        has_work = False
    return ENDLESS_HISTORY


def _enter_instant(world: World, time: float) -> None:
    warm_up = world.parts.warm_up
    world.now = min(time, world.parts.horizon)
    world.instant_end = world.now * (1.0 + INSTANT)
    world.clock = max(world.now, warm_up)
    world.counting = warm_up == 0.0 or time > warm_up * (1.0 + INSTANT)


def _work_instant(world: World, has_work: bool) -> bool:
    world.round = 0
    while has_work or world.agenda.times[1] <= world.instant_end:
        world.round += 1
        if world.round > world.parts.most_rounds:
            return False
        if not has_work and try_shortcut(world):
            has_work = world.due_orders.size > 0
        else:
            work_round(world)
            has_work = has_work_left(world)
    demand = world.parts.demand
    if demand is not None:
        update_delivery(world, demand)
    return True


def _begin(world: World) -> None:
    parts = world.parts
    for unit in parts.units:
        if unit.status == IDLE:
            log(world, Event.IDLE, unit.number, -1)
        unit.factor = hazard_factor(unit)
        for mode in unit.modes:
            begin_life(world, unit, mode)
        enrol(world.touched, unit.number)
        if parts.demand is not None:
            change_output(world, unit)
    set_unit_timers(world)
    for store in parts.stores:
        enrol(world.stirred_stores, store.number)
    for shock in parts.shocks:
        await_shock(world, shock)
    for chain in parts.chains:
        set_timer(world.agenda, chain.slot, chain.every)
    for calendar in parts.calendars:
        set_calendar(world, calendar)
