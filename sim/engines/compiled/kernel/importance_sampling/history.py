"""A history for rare outages: an unforced one, then replays of it with a growing sequence of forced failures.

Every moment of an outage is attributed to one set of random events (`outage_origins`). A replay scores, with its
weight, only the moments that are attributed to exactly its sequence; the unforced history scores those that need none.
So each outage is counted once, and the sum is an unbiased estimate. docs/rare-events.md has the whole argument.
"""

from sim.engines.compiled.kernel.forcing_state import ForcedSequence
from sim.engines.compiled.kernel.importance_sampling.attribution import outage_origins, propagate_origins
from sim.engines.compiled.kernel.importance_sampling.sequence import (
    all_origins,
    extend_sequence,
    is_window_open,
    open_window,
)
from sim.engines.compiled.kernel.initialization import begin_history, enter_instant, is_cancelled
from sim.engines.compiled.kernel.rounds import run_round
from sim.engines.compiled.kernel.state import (
    CANCELLED,
    ENDLESS_HISTORY,
    ENDLESS_INSTANT,
    FINISHED,
    UP,
    Batch,
    SimulationState,
)
from sim.engines.compiled.kernel.tasks import has_work_left
from sim.engines.compiled.kernel.totals import outage_cost, unit_column, write_row
from sim.engines.histories import SystemTotal, UnitTotal
from sim.engines.limits import INSTANT, MOST_INSTANTS


def run_forced_history(state: SimulationState, batch: Batch, start: int) -> int:
    sequence, down_changes = batch.sequence, batch.down_changes
    sequence.length, sequence.weight, sequence.stream.counter = 0, 1.0, sequence.first_counter
    for column in range(batch.width):
        sequence.scores[column] = 0.0
    while True:
        outcome = _replay(state, batch)
        if outcome != FINISHED:
            return outcome
        is_plain = sequence.length == 0
        goes_on = sequence.is_complete and extend_sequence(state, sequence)
        if is_plain:
            write_row(state, start)
            batch.down_changes = sequence.discarded_changes
        else:
            batch.rows[start + SystemTotal.EVENTS] += state.totals[SystemTotal.EVENTS]
        if not goes_on:
            batch.down_changes = down_changes
            _write_scores(state, batch, start)
            return FINISHED


def _replay(state: SimulationState, batch: Batch) -> int:
    """Simulate from time 0 until the horizon, or until the sequence can score no more."""
    sequence = batch.sequence
    sequence.is_complete = sequence.has_scored = sequence.is_scoring = False
    begin_history(state, batch)
    if sequence.length == 0:
        _complete(state, sequence)
    for _ in range(MOST_INSTANTS):
        if is_cancelled(batch):
            return CANCELLED
        if not _run_instant(state, sequence):
            return ENDLESS_INSTANT
        if sequence.is_complete and not is_window_open(state):
            return FINISHED
        time, since = state.timers.times[1], state.counted_time
        enter_instant(state, time)
        if sequence.is_scoring:
            _score(state, sequence, SystemTotal.DOWNTIME, UnitTotal.OUTAGE_TIME, state.counted_time - since)
        if time > state.plant.horizon * (1.0 + INSTANT):
            sequence.scores[SystemTotal.UP_AT_END] -= _weight(state) * sequence.is_scoring
            return FINISHED
    return ENDLESS_HISTORY


def _complete(state: SimulationState, sequence: ForcedSequence) -> None:
    sequence.is_complete = True
    open_window(state)


def _run_instant(state: SimulationState, sequence: ForcedSequence) -> bool:
    for round_number in range(1, state.plant.most_rounds + 1):
        state.round = round_number
        _run_and_score_round(state, sequence)
        if not has_work_left(state) and state.timers.times[1] > state.instant_end:
            return True
    return False


def _run_and_score_round(state: SimulationState, sequence: ForcedSequence) -> None:
    totals = state.totals
    failures, planned_stops = totals[SystemTotal.FAILURES], totals[SystemTotal.PLANNED_STOPS]
    outages, any_failure = totals[SystemTotal.OUTAGES], totals[SystemTotal.ANY_FAILURE]
    run_round(state)
    propagate_origins(state, sequence)
    if not sequence.is_complete and state.forcing.forced_so_far == sequence.length:
        _complete(state, sequence)
    is_down = sequence.is_complete and state.system_state != UP
    sequence.is_scoring = is_down and outage_origins(state) == all_origins(sequence)
    if sequence.is_scoring:
        sequence.has_scored = sequence.length > 0
        _score(state, sequence, SystemTotal.OUTAGES, UnitTotal.OUTAGES, totals[SystemTotal.OUTAGES] - outages)
        _score_change(state, sequence, SystemTotal.PLANNED_STOPS, planned_stops)
        _score_change(state, sequence, SystemTotal.FAILURES, failures)
        _score_change(state, sequence, SystemTotal.ANY_FAILURE, any_failure)


def _score_change(state: SimulationState, sequence: ForcedSequence, total: int, before: float) -> None:
    sequence.scores[total] += _weight(state) * (state.totals[total] - before)


def _weight(state: SimulationState) -> float:
    return state.batch.sequence.weight * state.forcing.likelihood_ratio


def _score(state: SimulationState, sequence: ForcedSequence, total: int, unit_total: int, amount: float) -> None:
    sequence.scores[total] += _weight(state) * amount
    unit = state.first_responsible
    while unit is not None:
        sequence.scores[unit_column(unit.number) + unit_total] += _weight(state) * amount / state.responsible
        unit = unit.next_responsible


def _write_scores(state: SimulationState, batch: Batch, start: int) -> None:
    """Replace the unforced history's outage totals with the weighted scores."""
    rows, scores = batch.rows, batch.sequence.scores
    rows[start + SystemTotal.COST] -= outage_cost(state, start)
    rows[start + SystemTotal.DOWNTIME] = scores[SystemTotal.DOWNTIME]
    rows[start + SystemTotal.FAILURES] = scores[SystemTotal.FAILURES]
    rows[start + SystemTotal.PLANNED_STOPS] = scores[SystemTotal.PLANNED_STOPS]
    rows[start + SystemTotal.OUTAGES] = scores[SystemTotal.OUTAGES]
    rows[start + SystemTotal.ANY_FAILURE] = scores[SystemTotal.ANY_FAILURE]
    rows[start + SystemTotal.UP_AT_END] = 1.0 + scores[SystemTotal.UP_AT_END]
    rows[start + SystemTotal.COST] += outage_cost(state, start)
    for unit in state.plant.units:
        column = unit_column(unit.number)
        rows[start + column + UnitTotal.OUTAGES] = scores[column + UnitTotal.OUTAGES]
        rows[start + column + UnitTotal.OUTAGE_TIME] = scores[column + UnitTotal.OUTAGE_TIME]
