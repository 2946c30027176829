"""`optimize`: explore, race, confirm."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping
from contextlib import closing
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

import sim
from analysis.optimize import exploring
from analysis.optimize.aims import Aims
from analysis.optimize.checkpoint import Checkpoint
from analysis.optimize.confirming import MOST_RIVALS, Confirmation, confirm, entrants
from analysis.optimize.evaluator import Evaluator, Means, OutOfTime
from analysis.optimize.findings import result_of, spelled
from analysis.optimize.racing import Shortlist, race, shortlist
from analysis.optimize.result import OptimizeResult, SearchProgress, SearchRun
from analysis.optimize.samples import BATCHES
from analysis.optimize.space import Space
from sim import RamsimError, Scenario
from sim.model.errors import unknown
from sim.running import arguments
from sim.running.workers import Cluster
from sim.version import __version__

ALGORITHMS = ("auto", "nsga2", "mopso")
MOST_ENUMERATED = 256

_CONFIRMATION_SHARE = 0.3  # of the work, and of a time limit
_RACE_SHARE = 0.3  # what exploring leaves
_SECONDS_AFTER_INTERRUPT = 1.0
_MOST_REPLICATIONS = 10**7


def optimize(
    scenario: Scenario | str | os.PathLike[str] | Mapping[str, Any],
    *,
    simulate: bool = False,
    algorithm: str = "auto",
    effort: float = 1.0,
    replications: int | None = None,
    seed: int | None = None,
    confidence: float = 0.95,
    engine: str = "auto",
    workers: int | None = None,
    cluster: Cluster | None = None,
    max_seconds: float | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[SearchProgress], object] | None = None,
) -> OptimizeResult:
    """Search a scenario's `optimize` section, and confirm what is found on fresh histories.

    Ctrl-C ends the search as a time limit does: the best so far is confirmed briefly, and marked as partial.

    Args:
        scenario: a `Scenario`, or anything that `sim.load` takes.
        simulate: simulate every candidate, even where an exact method applies.
        algorithm: for several objectives, "nsga2" (which "auto" takes) or "mopso".
        effort: scales the work, which is counted in events; 1 is about ten seconds of one core.
        replications: the histories of the confirmation; by default as many as `effort` allows.
        seed: repeats a search exactly. Without one, a seed is drawn, or that of the search being resumed is taken.
        confidence: the coverage of every interval.
        engine: "simpy" or "compiled", which "auto" takes. The result does not depend on it, nor on `workers`.
        workers: by default one for each core.
        cluster: a Dask cluster to simulate on, as `sim.simulate` takes it.
        max_seconds: ends the search early enough to confirm the best so far in about this time.
        out: a folder for the result. An unfinished search leaves a checkpoint there, and resumes from it.
        progress: called with a `SearchProgress` about ten times a second.

    Raises:
        RamsimError: for a bad argument or scenario, or if no candidate can be run.
    """
    loaded = scenario if isinstance(scenario, Scenario) else sim.load(scenario)
    if loaded.optimize is None:
        raise RamsimError(
            "this scenario has no optimize section; add one such as "
            "optimize: {vary: {PARAMETER: {min: 1, max: 10}}, minimize: cost_rate}"
        )
    space, aims = Space(loaded.optimize.vary), Aims(loaded, loaded.optimize, arguments.checked_confidence(confidence))
    _check(simulate, effort, out, progress)
    method, replications = _method(algorithm, space, aims), _checked_replications(replications)
    engine, workers = arguments.checked_engine(engine), arguments.checked_workers(workers)
    seconds = arguments.checked_seconds(max_seconds) or math.inf
    means = Means(simulate, engine, workers, float(effort), progress, cluster)
    settings = {"scenario": loaded.to_dict(), "simulate": simulate, "algorithm": method, "effort": means.effort}
    settings |= {"replications": replications, "confidence": aims.confidence, "version": __version__}
    checkpoint = Checkpoint(None if out is None else Path(out), settings, seed)

    with closing(Evaluator(loaded, space, aims, means, checkpoint)) as evaluator:
        try:
            found, stopped_by = _search(evaluator, method, replications, seconds)
        finally:
            checkpoint.save()
    notes = []
    if method == "enumeration" and algorithm != "auto":
        notes.append(f"With only {space.size:.0f} candidates, all were tried and {algorithm} was not needed.")
    result = result_of(loaded, evaluator, found, _run(evaluator, found, method, replications, stopped_by), notes)
    if out is not None:
        result.save(out)
        if not result.run.partial:
            checkpoint.discard()
    return result


def _search(evaluator: Evaluator, method: str, replications: int | None, seconds: float) -> tuple[Confirmation, str]:
    random = np.random.default_rng(evaluator.checkpoint.seed)
    space, aims = evaluator.space, evaluator.aims
    typical = evaluator.valid(space.points()) if method == "enumeration" else exploring.scattered(evaluator, random, 16)
    if not typical:
        raise _nothing_runs(evaluator)
    expected_entrants = min(MOST_RIVALS if len(aims.signs) == 1 else 30, space.size) + 2
    histories = replications or evaluator.affordable(_CONFIRMATION_SHARE, typical, expected_entrants / len(typical))
    listed: Shortlist | None = None
    try:
        evaluator.deadline = seconds * (1 - _CONFIRMATION_SHARE)
        if method == "enumeration":
            finalists, share = sorted(typical, key=lambda point: point != evaluator.start), 1 - _CONFIRMATION_SHARE
        elif method == "differential evolution":
            finalists, share = exploring.evolve(evaluator, random, histories), _RACE_SHARE
        else:
            finalists, share = exploring.evolve_front(evaluator, random, histories, method), _RACE_SHARE
        evaluator.stage = "racing"
        listed = race(evaluator, finalists, share, histories)
        evaluator.stage, evaluator.deadline = "confirming", seconds * (1 - _CONFIRMATION_SHARE / 3)
        if replications is None:  # with fewer rivals than expected, each can have more
            points = [*entrants(evaluator, listed, MOST_RIVALS), *listed.leaders[:1]]
            histories = max(histories, evaluator.affordable(_CONFIRMATION_SHARE, points))
        found, stopped_by = confirm(evaluator, listed, histories, rivals=MOST_RIVALS, hurried=False), "finished"
    except (OutOfTime, KeyboardInterrupt) as stop:
        stopped_by = "time" if isinstance(stop, OutOfTime) else "interrupt"
        left = seconds - evaluator.seconds if stopped_by == "time" else _SECONDS_AFTER_INTERRUPT
        evaluator.stage, evaluator.deadline = "confirming", math.inf
        if listed is None:
            listed = shortlist(aims, [evaluator.latest], histories) if evaluator.latest else None
        listed = listed or Shortlist(typical[:1], [], [])
        points = [*entrants(evaluator, listed, 2), *listed.leaders[:1]]
        found = confirm(
            evaluator, listed, min(histories, evaluator.affordable_in(left, points)), rivals=2, hurried=True
        )
    if not found.winners and found.closest is None:
        raise _nothing_runs(evaluator)
    return found, stopped_by


def _nothing_runs(evaluator: Evaluator) -> RamsimError:
    point, reason = next(iter(evaluator.refused.items()))
    return RamsimError(
        f"optimize.vary: no candidate can be run. With {spelled(evaluator.space.named(point))}: {reason}"
    )


def _run(evaluator: Evaluator, found: Confirmation, method: str, asked: int | None, stopped_by: str) -> SearchRun:
    means = evaluator.means
    return SearchRun(
        algorithm=method,
        seed=evaluator.checkpoint.seed,
        simulate=means.simulate,
        effort=means.effort,
        confidence=evaluator.aims.confidence,
        engine=evaluator.workers.engine if evaluator.workers else None,
        candidates=len(evaluator.seen),
        exact_candidates=sum(sample.exact for sample in evaluator.seen.values()),
        refused_candidates=len(evaluator.refused),
        replications=evaluator.histories,
        confirmation_seed=evaluator.seed_of(found.draw),
        confirmation_replications=max(sample.count for sample in found.samples.values()),
        asked_replications=asked,
        seconds=evaluator.seconds,
        resumed=evaluator.checkpoint.resumed,
        partial=stopped_by != "finished",
        stopped_by=stopped_by,
        version=__version__,
    )


def _method(algorithm: str, space: Space, aims: Aims) -> str:
    if algorithm not in ALGORITHMS:
        raise RamsimError(unknown("algorithm", algorithm, ALGORITHMS))
    if len(aims.signs) == 1 and algorithm != "auto":
        raise RamsimError(f"the algorithm {algorithm} finds a Pareto front, but this search has only one objective")
    if space.size <= MOST_ENUMERATED:
        return "enumeration"
    if len(aims.signs) == 1:
        return "differential evolution"
    return "nsga2" if algorithm == "auto" else algorithm


def _checked_replications(value: object) -> int | None:
    count = arguments.checked_replications(value)
    if count is not None and not BATCHES <= count <= _MOST_REPLICATIONS:
        raise RamsimError(f"replications is {value!r}; a confirmation takes from {BATCHES} to {_MOST_REPLICATIONS:,}")
    return count


def _check(simulate: object, effort: object, out: object, progress: object) -> None:
    if not isinstance(simulate, bool):
        raise RamsimError(f"simulate is {simulate!r}; expected True or False")
    if not isinstance(effort, Real) or isinstance(effort, bool) or not 0 < float(effort) <= 1e6:
        raise RamsimError(f"effort is {effort!r}; expected a number above 0, up to a million: 4 halves the intervals")
    if out is not None and not isinstance(out, str | os.PathLike):
        raise RamsimError(f"out is {out!r}; expected the path of a folder")
    if progress is not None and not callable(progress):
        raise RamsimError(f"progress is {progress!r}; expected a function that takes a SearchProgress")
