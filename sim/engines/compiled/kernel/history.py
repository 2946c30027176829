"""Histories, each from time 0 to the horizon."""

from sim.engines.compiled.kernel.fast_path import try_fast_path
from sim.engines.compiled.kernel.importance_sampling.history import run_forced_history
from sim.engines.compiled.kernel.initialization import begin_history, enter_instant, is_cancelled
from sim.engines.compiled.kernel.rounds import run_round
from sim.engines.compiled.kernel.state import (
    CANCELLED,
    ENDLESS_HISTORY,
    ENDLESS_INSTANT,
    FINISHED,
    Batch,
    SimulationState,
)
from sim.engines.compiled.kernel.tasks import has_work_left
from sim.engines.compiled.kernel.totals import write_row
from sim.engines.limits import INSTANT, MOST_INSTANTS
from sim.sampling.inlining import inlined


def run_batch(state: SimulationState, batch: Batch) -> int:
    """Simulate the batch's histories, and say how the last one ended."""
    for row in range(batch.count):
        start = row * batch.width
        outcome = run_forced_history(state, batch, start) if state.is_forced else _run_history(state, batch, start)
        if outcome != FINISHED:
            return outcome
        batch.history += 1
    return FINISHED


def _run_history(state: SimulationState, batch: Batch, start: int) -> int:
    begin_history(state, batch)
    end = state.plant.horizon * (1.0 + INSTANT)
    for instant in range(MOST_INSTANTS):
        if instant & 63 == 0 and is_cancelled(batch):
            return CANCELLED
        if not _run_instant(state, instant == 0):
            return ENDLESS_INSTANT
        if state.timers.times[1] > end:
            write_row(state, start)
            return FINISHED
        enter_instant(state, state.timers.times[1])
    return ENDLESS_HISTORY


@inlined
def _run_instant(state: SimulationState, has_work: bool) -> bool:
    state.round = 1
    while True:
        if has_work or not try_fast_path(state):
            run_round(state)
        has_work = has_work_left(state)
        if not has_work and state.timers.times[1] > state.instant_end:
            return True
        state.round += 1
        if state.round > state.plant.most_rounds:
            return False
