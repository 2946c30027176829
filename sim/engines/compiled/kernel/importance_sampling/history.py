"""A history for rare outages: an unforced one, and a tree of branches from it, each with one more forced failure.

Every moment of an outage is attributed to one set of random events (`outage_origins`). A branch scores, with its
weight, only the moments that are attributed to exactly its sequence; the unforced history scores those that need none.
So each outage is counted once, and the sum is an unbiased estimate. docs/rare-events.md has the whole argument.

Each window is run twice: once to score it, and once, segment by segment, to choose the branches that leave from it.
"""

from sim.engines.compiled.backend.primitives import copy_words
from sim.engines.compiled.kernel.draws import draw_uniform
from sim.engines.compiled.kernel.forcing_state import ForcedSequence, Window
from sim.engines.compiled.kernel.importance_sampling.branches import choose_branches, mean_branches
from sim.engines.compiled.kernel.importance_sampling.exposure import begin_next_segment, close_segment, open_segment
from sim.engines.compiled.kernel.importance_sampling.replay import GOES_ON, resume, run_segment, save
from sim.engines.compiled.kernel.importance_sampling.steering import assess_causes, chance_to_branch, share_out
from sim.engines.compiled.kernel.initialization import begin_history
from sim.engines.compiled.kernel.state import FINISHED, Batch, SimulationState
from sim.engines.compiled.kernel.totals import outage_cost, unit_column, write_row
from sim.engines.histories import SystemTotal, UnitTotal

_ROUNDS_TO_SPLIT = 2000  # for each first failure, beside those of the unforced history


def run_forced_history(state: SimulationState, batch: Batch, start: int) -> int:
    sequence, down_changes = batch.sequence, batch.down_changes
    sequence.length, sequence.rounds, sequence.weight, sequence.is_scoring = 0, 0, 1.0, False
    for column in range(batch.width):
        sequence.scores[column] = 0.0
    begin_history(state, batch)
    save(batch, sequence.windows[0].segment_start)
    outcome = _score_window(state, sequence, sequence.windows[0])
    if outcome != FINISHED:
        return outcome
    write_row(state, start)
    sequence.round_limit = int((_ROUNDS_TO_SPLIT + 4 * sequence.rounds) * state.forcing.first_failures)
    batch.down_changes = sequence.discarded_changes
    outcome = _follow_branches(state, batch)
    batch.down_changes = down_changes
    _write_scores(state, batch, start)
    return outcome


def _follow_branches(state: SimulationState, batch: Batch) -> int:
    """Go through the tree, depth first."""
    sequence, outcome = batch.sequence, FINISHED
    while outcome == FINISHED:
        window = sequence.windows[sequence.length]
        if window.branches > 0:
            outcome = _follow_branch(state, batch, window)
        elif window.has_segments_left:
            outcome = _branch_from_segment(state, batch, window)
        elif sequence.length > 0:
            sequence.length -= 1
        else:
            break
    return outcome


def _follow_branch(state: SimulationState, batch: Batch, parent: Window) -> int:
    """Force the parent's next branch, and score its window."""
    sequence = batch.sequence
    parent.branches -= 1
    sequence.length += 1
    window = sequence.windows[sequence.length]
    sequence.weight, sequence.has_scored, window.branches = parent.weights[parent.branches], False, 0
    outcome = resume(state, batch, parent.segment_start)
    if outcome != GOES_ON:
        window.has_segments_left = False
        return outcome
    if state.forcing.has_drawn_chance:  # later in the same round, so a branch may have to begin before its end
        copy_words(window.segment_start.words, parent.segment_start.words)
    else:
        save(batch, window.segment_start)
    chance = chance_to_branch(state, assess_causes(state, state.plant.horizon))
    survives = draw_uniform(state, state.forcing.roulette_stream) < chance
    outcome = _score_window(state, sequence, window)
    window.weight /= chance
    window.has_segments_left = survives and sequence.length < len(sequence.windows) - 1
    return outcome


def _score_window(state: SimulationState, sequence: ForcedSequence, window: Window) -> int:
    window.start, window.weight, window.segments, window.branches = state.now, sequence.weight, 0, 0
    outcome = GOES_ON
    while outcome == GOES_ON:
        outcome = run_segment(state, sequence)
        window.segments += 1
    window.end, window.is_at_start, window.has_segments_left = state.now, True, True
    return outcome


def _branch_from_segment(state: SimulationState, batch: Batch, window: Window) -> int:
    """Run the window's next segment again, and choose its branches."""
    forcing = state.forcing
    if not window.is_at_start:
        window.segment_start, window.segment_end = window.segment_end, window.segment_start
    batch.sequence.weight, window.is_at_start = 0.0, False
    resume(state, batch, window.segment_start)
    since, stops = state.now, forcing.unforced_stops
    open_segment(state)
    assess_causes(state, window.end)
    outcome = run_segment(state, batch.sequence)
    close_segment(state)
    mean = mean_branches(state, window, state.now - since, share_out(state))
    choose_branches(state, window, mean, forcing.unforced_stops != stops or state.now == state.plant.horizon)
    window.has_segments_left = outcome == GOES_ON
    if outcome != GOES_ON:
        return outcome
    begin_next_segment(state)
    save(batch, window.segment_end)
    return FINISHED


def _write_scores(state: SimulationState, batch: Batch, start: int) -> None:
    """Replace the unforced history's outage totals with the weighted scores."""
    rows, scores = batch.rows, batch.sequence.scores
    rows[start + SystemTotal.COST] -= outage_cost(state, start)
    rows[start + SystemTotal.DOWNTIME] = scores[SystemTotal.DOWNTIME]
    rows[start + SystemTotal.FAILURES] = scores[SystemTotal.FAILURES]
    rows[start + SystemTotal.PLANNED_STOPS] = scores[SystemTotal.PLANNED_STOPS]
    rows[start + SystemTotal.OUTAGES] = scores[SystemTotal.OUTAGES]
    rows[start + SystemTotal.EVENTS] = scores[SystemTotal.EVENTS]
    rows[start + SystemTotal.ANY_FAILURE] = scores[SystemTotal.ANY_FAILURE]
    rows[start + SystemTotal.UP_AT_END] = 1.0 + scores[SystemTotal.UP_AT_END]
    rows[start + SystemTotal.COST] += outage_cost(state, start)
    for unit in state.plant.units:
        column = unit_column(unit.number)
        rows[start + column + UnitTotal.OUTAGES] = scores[column + UnitTotal.OUTAGES]
        rows[start + column + UnitTotal.OUTAGE_TIME] = scores[column + UnitTotal.OUTAGE_TIME]
