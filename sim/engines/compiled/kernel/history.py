"""Histories, each from time 0 to the horizon."""

from __future__ import annotations

from sim.engines.compiled.kernel.fast_path import try_shortcut
from sim.engines.compiled.kernel.importance_sampling.history import run_forced_history
from sim.engines.compiled.kernel.initialization import begin_history, enter_instant, is_cancelled
from sim.engines.compiled.kernel.rounds import has_work_left, work_round
from sim.engines.compiled.kernel.state import CANCELLED, ENDLESS_HISTORY, ENDLESS_INSTANT, FINISHED, Batch, World
from sim.engines.compiled.kernel.throughput import update_delivery
from sim.engines.compiled.kernel.totals import write_row
from sim.engines.limits import INSTANT, MOST_INSTANTS
from sim.sampling.inlining import inlined


def run_batch(world: World, batch: Batch) -> int:
    """Simulate the batch's histories, and say how the last one ended."""
    for row in range(batch.count):
        start = row * batch.width
        ending = run_forced_history(world, batch, start) if batch.forcing else _run_history(world, batch, start)
        if ending != FINISHED:
            return ending
        batch.history += 1
    return FINISHED


def _run_history(world: World, batch: Batch, start: int) -> int:
    begin_history(world, batch)
    end = world.parts.horizon * (1.0 + INSTANT)
    has_work = True
    for _ in range(MOST_INSTANTS):
        if is_cancelled(batch):
            return CANCELLED
        if not _work_instant(world, has_work):
            return ENDLESS_INSTANT
        if world.agenda.times[1] > end:
            write_row(world, start)
            return FINISHED
        enter_instant(world, world.agenda.times[1])
        has_work = False
    return ENDLESS_HISTORY


@inlined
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
