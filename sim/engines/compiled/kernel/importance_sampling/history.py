"""A history for rare outages: a plain one, then replays of it with a growing chain of forced failures.

Every moment of an outage is put down to one set of chance events (`marks_of_outage`). A replay scores, with its
weight, only the moments that are put down to exactly its chain; the plain history scores those that need none. So each
outage is counted once, and the sum is an unbiased estimate. docs/rare-events.md has the whole argument.
"""

from __future__ import annotations

from sim.engines.compiled.kernel.importance_sampling.attribution import marks_of_outage, pass_marks_on
from sim.engines.compiled.kernel.importance_sampling.sequence import add_link, all_marks, is_chain_open, open_window
from sim.engines.compiled.kernel.initialization import begin_history, enter_instant, is_cancelled
from sim.engines.compiled.kernel.rounds import has_work_left, work_round
from sim.engines.compiled.kernel.state import (
    CANCELLED,
    ENDLESS_HISTORY,
    ENDLESS_INSTANT,
    FINISHED,
    UP,
    Batch,
    Chain,
    World,
)
from sim.engines.compiled.kernel.throughput import update_delivery
from sim.engines.compiled.kernel.totals import outage_cost, unit_column, write_row
from sim.engines.histories import SystemTotal, UnitTotal
from sim.engines.limits import INSTANT, MOST_INSTANTS


def run_forced_history(world: World, batch: Batch, start: int) -> int:
    chain, down_changes = batch.chain, batch.down_changes
    chain.length, chain.weight, chain.stream.counter = 0, 1.0, chain.first_counter
    for column in range(batch.width):
        chain.scores[column] = 0.0
    while True:
        ending = _replay(world, batch)
        if ending != FINISHED:
            return ending
        is_plain = chain.length == 0
        goes_on = chain.is_complete and add_link(world, chain)
        if is_plain:
            write_row(world, start)
            batch.down_changes = chain.unwanted_changes
        else:
            batch.rows[start + SystemTotal.EVENTS] += world.tally.events
        if not goes_on:
            batch.down_changes = down_changes
            _write_scores(world, batch, start)
            return FINISHED


def _replay(world: World, batch: Batch) -> int:
    """From time 0 until the horizon, or until the chain can score no more."""
    chain = batch.chain
    chain.is_complete = chain.has_scored = chain.is_scoring = False
    begin_history(world, batch)
    if chain.length == 0:
        _complete(world, chain)
    for _ in range(MOST_INSTANTS):
        if is_cancelled(batch):
            return CANCELLED
        if not _work_instant(world, chain):
            return ENDLESS_INSTANT
        if chain.is_complete and not is_chain_open(world):
            return FINISHED
        time, since = world.agenda.times[1], world.clock
        enter_instant(world, time)
        if chain.is_scoring:
            _score(world, chain, SystemTotal.DOWNTIME, UnitTotal.OUTAGE_TIME, world.clock - since)
        if time > world.parts.horizon * (1.0 + INSTANT):
            chain.scores[SystemTotal.UP_AT_END] -= _weight(world) * chain.is_scoring
            return FINISHED
    return ENDLESS_HISTORY


def _complete(world: World, chain: Chain) -> None:
    chain.is_complete = True
    open_window(world)


def _work_instant(world: World, chain: Chain) -> bool:
    for round_number in range(1, world.parts.most_rounds + 1):
        world.round = round_number
        _work_and_score_round(world, chain)
        if not has_work_left(world) and world.agenda.times[1] > world.instant_end:
            demand = world.parts.demand
            if demand is not None:
                update_delivery(world, demand)
            return True
    return False


def _work_and_score_round(world: World, chain: Chain) -> None:
    tally = world.tally
    failures, planned_stops, outages = tally.failures, tally.planned_stops, tally.outages
    work_round(world)
    pass_marks_on(world, chain)
    if not chain.is_complete and world.links_met == chain.length:
        _complete(world, chain)
    chain.is_scoring = chain.is_complete and world.system_state != UP and marks_of_outage(world) == all_marks(chain)
    if chain.is_scoring:
        chain.has_scored = chain.length > 0
        _score(world, chain, SystemTotal.OUTAGES, UnitTotal.OUTAGES, float(tally.outages - outages))
        chain.scores[SystemTotal.PLANNED_STOPS] += _weight(world) * (tally.planned_stops - planned_stops)
        chain.scores[SystemTotal.FAILURES] += _weight(world) * (tally.failures - failures)
        chain.scores[SystemTotal.ANY_FAILURE] += _weight(world) * (failures == 0 and tally.failures > 0)


def _weight(world: World) -> float:
    return world.batch.chain.weight * world.likelihood_ratio


def _score(world: World, chain: Chain, total: int, unit_total: int, amount: float) -> None:
    chain.scores[total] += _weight(world) * amount
    for place in range(world.blamed.size):
        column = unit_column(world.blamed.numbers[place]) + unit_total
        chain.scores[column] += _weight(world) * amount / world.blamed.size


def _write_scores(world: World, batch: Batch, start: int) -> None:
    """Replace what the plain history saw of outages."""
    rows, scores = batch.rows, batch.chain.scores
    rows[start + SystemTotal.COST] -= outage_cost(world, start)
    rows[start + SystemTotal.DOWNTIME] = scores[SystemTotal.DOWNTIME]
    rows[start + SystemTotal.FAILURES] = scores[SystemTotal.FAILURES]
    rows[start + SystemTotal.PLANNED_STOPS] = scores[SystemTotal.PLANNED_STOPS]
    rows[start + SystemTotal.OUTAGES] = scores[SystemTotal.OUTAGES]
    rows[start + SystemTotal.ANY_FAILURE] = scores[SystemTotal.ANY_FAILURE]
    rows[start + SystemTotal.UP_AT_END] = 1.0 + scores[SystemTotal.UP_AT_END]
    rows[start + SystemTotal.COST] += outage_cost(world, start)
    for unit in world.parts.units:
        column = unit_column(unit.number)
        rows[start + column + UnitTotal.OUTAGES] = scores[column + UnitTotal.OUTAGES]
        rows[start + column + UnitTotal.OUTAGE_TIME] = scores[column + UnitTotal.OUTAGE_TIME]
