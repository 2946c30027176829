"""Histories, each from time 0 to the horizon."""

from sim.engines.compiled.kernel.fast_path import try_fast_path
from sim.engines.compiled.kernel.importance_sampling.history import run_forced_history
from sim.engines.compiled.kernel.initialization import begin_history, enter_instant, is_cancelled
from sim.engines.compiled.kernel.rounds import has_work_left, run_round
from sim.engines.compiled.kernel.state import (
    CANCELLED,
    ENDLESS_HISTORY,
    ENDLESS_INSTANT,
    FINISHED,
    Batch,
    SimulationState,
)
from sim.engines.compiled.kernel.throughput import update_delivery
from sim.engines.compiled.kernel.totals import write_row
from sim.engines.limits import INSTANT, MOST_INSTANTS
from sim.sampling.inlining import inlined


def run_batch(state: SimulationState, batch: Batch) -> int:
    """Simulate the batch's histories, and say how the last one ended."""
    for row in range(batch.count):
        start = row * batch.width
        outcome = run_forced_history(state, batch, start) if batch.forcing else _run_history(state, batch, start)
        if outcome != FINISHED:
            return outcome
        batch.history += 1
    return FINISHED


def _run_history(state: SimulationState, batch: Batch, start: int) -> int:
    begin_history(state, batch)
    end = state.plant.horizon * (1.0 + INSTANT)
    has_work = True
    for _ in range(MOST_INSTANTS):
        if is_cancelled(batch):
            return CANCELLED
        if not _run_instant(state, has_work):
            return ENDLESS_INSTANT
        if state.event_queue.times[1] > end:
            write_row(state, start)
            return FINISHED
        enter_instant(state, state.event_queue.times[1])
        has_work = False
    return ENDLESS_HISTORY


@inlined
def _run_instant(state: SimulationState, has_work: bool) -> bool:
    state.round = 0
    while has_work or state.event_queue.times[1] <= state.instant_end:
        state.round += 1
        if state.round > state.plant.most_rounds:
            return False
        if not has_work and try_fast_path(state):
            has_work = state.due_orders.size > 0
        else:
            run_round(state)
            has_work = has_work_left(state)
    demand = state.plant.demand
    if demand is not None:
        update_delivery(state, demand)
    return True
