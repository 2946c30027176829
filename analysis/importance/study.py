"""Simulating with the event log, and reading each unit's importance from it."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial

import numpy as np

import sim
from analysis.importance.measures import Measures
from analysis.importance.result import FailedSet, Importance, ImportanceRun
from analysis.importance.tally import Tally
from sim import Progress, RamsimError, Scenario
from sim.estimates.intervals import FEW
from sim.model.plant import Plant
from sim.running import arguments
from sim.running.choice import choose_engine, compiled_is_ready
from sim.running.forecast import events_per_history, is_random
from sim.running.runner import Runner
from sim.running.stopping import Goal
from sim.running.workers import Cluster, start_workers

_MOST_SETS = 20
_MOST_CELLS = 2**25  # units times histories
_MOST_BY_DEFAULT = 100_000
_DEFAULT_WORK = 2e9  # in units judged at one event
_WORK_OF_AN_EVENT = {"auto": 150, "compiled": 150, "simpy": 5000}


def importance(
    scenario: Scenario | str | os.PathLike[str],
    *,
    replications: int | None = None,
    confidence: float = 0.95,
    seed: int | None = None,
    engine: str = "auto",
    workers: int | None = None,
    cluster: Cluster | None = None,
    max_seconds: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Importance:
    """Estimate each unit's importance to the system's unavailability, and the sets of units behind the downtime.

    Without `replications`, their number follows from the scenario's size, and takes a few seconds.
    """
    loaded = scenario if isinstance(scenario, Scenario) else sim.load(scenario)
    plant, report = loaded.plant, progress or (lambda _: None)
    confidence, seed = arguments.checked_confidence(confidence), arguments.checked_seed(seed)
    engine, workers = arguments.checked_engine(engine), arguments.checked_workers(workers)
    seconds = arguments.checked_seconds(max_seconds) or math.inf
    count = _histories(plant, arguments.checked_replications(replications), engine)
    if engine == "auto":
        engine = choose_engine(plant, Goal(count, None, math.inf, stated=True), workers).engine
    if engine == "compiled" and not compiled_is_ready():
        report(Progress("compiling"))

    parts, done = [], 0
    with closing(start_workers(engine, workers, cluster)) as pool:
        began = time.perf_counter()
        with closing(Runner(plant, pool).pieces(seed, [count], partial(Tally.of, plant), log=True)) as pieces:
            for piece in pieces:
                if piece is not None:
                    parts.append(piece)
                    done += len(piece.down)
                report(Progress("simulating", done, done / count))
                if done >= 2 and time.perf_counter() - began > seconds:
                    break
        run = ImportanceRun(engine, seed, done, confidence, time.perf_counter() - began)
    return _result(loaded, Tally.joined(parts), run, count)


def _histories(plant: Plant, asked: int | None, engine: str) -> int:
    most = _MOST_CELLS // len(plant.units)
    if asked is not None:
        if not 2 <= asked <= most:
            raise RamsimError(f"replications is {asked:,}; expected 2 to {most:,} for a system of this size")
        return asked
    if not is_random(plant):
        return 2
    searches = sum(len(block.members) * len(block.links) for block in plant.blocks) / 50  # of networks, for paths
    work = events_per_history(plant) * (_WORK_OF_AN_EVENT[engine] + 4 * len(plant.units) + searches)
    return int(min(max(_DEFAULT_WORK / work, 2 * FEW), _MOST_BY_DEFAULT, most))


def _result(scenario: Scenario, tally: Tally, run: ImportanceRun, planned: int) -> Importance:
    names = [unit.name for unit in scenario.plant.units]
    measures = Measures(run.confidence, exact=not is_random(scenario.plant))
    ranked = np.lexsort((-tally.lost.sum(axis=1), -tally.saved.sum(axis=1)))
    units = {names[unit]: measures.of_unit(tally.down, tally.saved[unit], tally.lost[unit]) for unit in ranked}
    sets = tuple(
        FailedSet(tuple(names[unit] for unit in members), measures.share(times, tally.down))
        for members, times in tally.worst_sets(_MOST_SETS)
    )
    warnings = () if measures.exact else tuple(_warnings(scenario.plant, tally, planned))
    return Importance(scenario, measures.mean(tally.down), units, sets, run, warnings)


def _warnings(plant: Plant, tally: Tally, planned: int) -> Iterator[str]:
    count, with_downtime = len(tally.down), np.count_nonzero(tally.down)
    if count < planned:
        yield f"The time limit ended the run after {count:,} of {planned:,} histories."
    if not with_downtime:
        yield f"None of {count:,} histories had downtime, so only Birnbaum's measure is given."
    elif with_downtime < FEW:
        yield f"Only {with_downtime} of the histories had downtime, so the ranking is rough; run more."
    if plant.demand is not None:
        yield "The measures are of the system being down; demand that goes unmet while it is up does not count."
