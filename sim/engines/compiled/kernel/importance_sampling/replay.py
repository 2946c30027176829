"""Running a branch round by round from a saved state, and scoring the outages that are attributed to its sequence."""

from sim.engines.compiled.backend.primitives import copy_words
from sim.engines.compiled.kernel.forcing_state import ForcedSequence, Snapshot
from sim.engines.compiled.kernel.importance_sampling.attribution import (
    all_origins,
    count_forced_stops,
    is_window_open,
    outage_origins,
    propagate_origins,
    trace_opportunities,
)
from sim.engines.compiled.kernel.importance_sampling.exposure import time_forced_events
from sim.engines.compiled.kernel.initialization import enter_instant, is_cancelled
from sim.engines.compiled.kernel.rounds import run_round
from sim.engines.compiled.kernel.state import (
    CANCELLED,
    ENDLESS_HISTORY,
    ENDLESS_INSTANT,
    FAILURE,
    FINISHED,
    UP,
    Batch,
    SimulationState,
)
from sim.engines.compiled.kernel.tasks import has_work_left
from sim.engines.compiled.kernel.totals import unit_column
from sim.engines.histories import SystemTotal, UnitTotal
from sim.engines.limits import INSTANT, MOST_INSTANTS

GOES_ON = -1  # beside the ways in which a history ends

_LEAST_SEGMENT = 32  # rounds


def save(batch: Batch, snapshot: Snapshot) -> None:
    copy_words(snapshot.words, batch.state_words)


def resume(state: SimulationState, batch: Batch, snapshot: Snapshot) -> int:
    """Go back to a saved state, and on to the end of the round in which the last forced event occurs."""
    copy_words(batch.state_words, snapshot.words)
    state.logging = batch.sequence.is_scoring = False
    time_forced_events(state)
    outcome = GOES_ON
    while outcome == GOES_ON and state.forcing.forced_so_far < batch.sequence.length:
        outcome = _next_round(state, batch.sequence)
    return outcome


def run_segment(state: SimulationState, sequence: ForcedSequence) -> int:
    """Run the next part of a window. It is short, and ends wherever the chance of an outage may change greatly.

    That is where a stop which cannot be forced begins or ends, and where a forced one ends.
    """
    forcing = state.forcing
    stops, is_stopped = forcing.unforced_stops, state.instant_end < forcing.unforced_stop_ends
    forced_stops = count_forced_stops(state)
    for _ in range(_LEAST_SEGMENT + 2 * len(forcing.causes)):
        outcome = _next_round(state, sequence)
        if outcome != GOES_ON:
            return outcome
        if forcing.unforced_stops != stops or (is_stopped and state.instant_end >= forcing.unforced_stop_ends):
            break
        if count_forced_stops(state) != forced_stops and is_window_open(state):
            break
    if is_cancelled(state.batch):
        return CANCELLED
    return GOES_ON if state.totals[SystemTotal.EVENTS] < 2.0 * MOST_INSTANTS else ENDLESS_HISTORY


def _next_round(state: SimulationState, sequence: ForcedSequence) -> int:
    """FINISHED means that the window has closed, or that the horizon is reached."""
    is_instant_over = state.round > 0 and not has_work_left(state) and state.timers.times[1] > state.instant_end
    if is_instant_over and not _enters_next_instant(state, sequence):
        return FINISHED
    state.round += 1
    sequence.rounds += 1
    if state.round > state.plant.most_rounds:
        return ENDLESS_INSTANT
    _run_and_score_round(state, sequence)
    return GOES_ON


def _enters_next_instant(state: SimulationState, sequence: ForcedSequence) -> bool:
    if state.forcing.forced_so_far == sequence.length and not is_window_open(state):
        return False
    time, since = state.timers.times[1], state.counted_time
    enter_instant(state, time)
    state.round = 0
    if sequence.is_scoring:
        _score(state, sequence, SystemTotal.DOWNTIME, UnitTotal.OUTAGE_TIME, state.counted_time - since)
    if time <= state.plant.horizon * (1.0 + INSTANT):
        return True
    sequence.scores[SystemTotal.UP_AT_END] -= _weight(state) * sequence.is_scoring
    return False


def _run_and_score_round(state: SimulationState, sequence: ForcedSequence) -> None:
    totals, was = state.totals, state.system_state
    failures, planned_stops = totals[SystemTotal.FAILURES], totals[SystemTotal.PLANNED_STOPS]
    outages, any_failure = totals[SystemTotal.OUTAGES], totals[SystemTotal.ANY_FAILURE]
    events = totals[SystemTotal.EVENTS]
    run_round(state)
    propagate_origins(state)
    if len(state.plant.opportunities) > 0 and state.system_state == FAILURE and was != FAILURE:
        trace_opportunities(state)
    sequence.scores[SystemTotal.EVENTS] += totals[SystemTotal.EVENTS] - events
    may_score = sequence.weight > 0.0 and state.forcing.forced_so_far == sequence.length and state.system_state != UP
    sequence.is_scoring = may_score and outage_origins(state) == all_origins(state)
    if sequence.is_scoring:
        sequence.has_scored = True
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
