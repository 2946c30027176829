"""`optimize`: explore, race, confirm."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from analysis.optimize import exploring
from analysis.optimize.conclusions import result_of
from analysis.optimize.confirming import MOST_RIVALS, Confirmation, confirm, to_confirm
from analysis.optimize.evaluator import BATCHES, WORK, Evaluator
from analysis.optimize.objectives import Objectives
from analysis.optimize.racing import MOST_ON_FRONT, Shortlist, race, shortlist
from analysis.optimize.result import OptimizeResult, SearchProgress
from analysis.optimize.space import Space, values_text
from sim import Notice, Progress, RamsimError
from sim.engines.simpy import PolicyFunction
from sim.io.loading import ScenarioSource
from sim.model.errors import unknown
from sim.running.forecast import events_per_history
from sim.running.options import SimulationOptions, checked_effort, checked_replications
from sim.running.simulator import Simulator
from sim.running.study import run_study
from sim.running.workers import Cluster

ALGORITHMS = ("auto", "nsga2", "mopso")
MOST_ENUMERATED = 256

_CONFIRMATION_SHARE = 0.3  # of the work, and of a time limit
_RACE_SHARE = 0.3  # what exploring leaves
_SECONDS_AFTER_INTERRUPT = 1.0
_MOST_REPLICATIONS = 10**7


def optimize(
    scenario: ScenarioSource,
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
    policy: PolicyFunction | None = None,
    rare: bool = False,
) -> OptimizeResult:
    """Search a scenario's `optimize` section, and confirm what is found on fresh histories.

    Ctrl-C ends the search as a time limit does: the best so far is confirmed briefly, and marked as partial.

    Args:
        scenario: a `Scenario`, or anything that `load` takes.
        simulate: simulate every candidate, even where an exact method applies.
        algorithm: for several objectives, "nsga2" (which "auto" takes) or "mopso".
        effort: scales the work, which is counted in events; 1 is about ten seconds of one core.
        replications: the histories of the confirmation; by default as many as `effort` allows.
        progress: called with a `SearchProgress` about ten times a second.
        policy: as for `simulate`. Every candidate is then simulated, and the policy sees its parameters.
        seed, confidence, engine, workers, cluster, max_seconds, out, rare: as for `simulate`.

    Returns:
        The best candidate or the Pareto front, with close rivals and the scenario as given.

    Raises:
        RamsimError: for a bad argument or scenario, or if no candidate can be run.

    Example:
        >>> pump = {"count": "$n", "price": 10, "life": {"exponential": {"mean": 10}}}
        >>> search = {"vary": {"n": {"choices": [1, 2, 3]}}, "minimize": "cost"}
        >>> search["subject_to"] = {"reliability": {"min": 0.99}}
        >>> keys = {"components": {"pump": pump}, "system": {"parallel": ["pump"]}, "optimize": search}
        >>> pumps = ramsim.Scenario(horizon=1, parameters={"n": 1}, **keys)
        >>> ramsim.optimize(pumps).best.parameters
        {'n': 2}
    """
    relay: Any = partial(_relay, progress) if callable(progress) else progress
    options = SimulationOptions(confidence, seed, engine, workers, cluster, max_seconds, out, relay, policy, rare)
    loaded = options.load(scenario)
    if loaded.optimize is None:
        raise RamsimError(
            "this scenario has no optimize section; add one such as "
            "optimize: {vary: {PARAMETER: {min: 1, max: 10}}, minimize: cost_rate}"
        )
    space, objectives = Space(loaded.optimize.vary), Objectives(loaded, loaded.optimize, options.confidence)
    name = _algorithm(algorithm, space, objectives)
    effort, asked = checked_effort(effort), checked_replications(replications)
    if not isinstance(simulate, bool):
        raise RamsimError(f"simulate is {simulate!r}; expected True or False")
    if asked is not None and not BATCHES <= asked <= _MOST_REPLICATIONS:
        raise RamsimError(f"replications is {asked}; a confirmation takes from {BATCHES} to {_MOST_REPLICATIONS:,}")
    notices = []
    if name == "enumeration" and algorithm != "auto":
        text = f"With only {space.size:.0f} candidates, all were tried and {algorithm} was not needed."
        notices.append(Notice("algorithm_not_needed", text))

    def method(simulator: Simulator) -> OptimizeResult:
        evaluator = Evaluator(simulator, loaded, space, objectives, simulate=simulate, effort=effort)
        simulator.status = evaluator.status  # type: ignore[assignment]
        return result_of(evaluator, _search(evaluator, name, asked), name, asked, notices)

    settings = {"scenario": loaded, "simulate": simulate, "algorithm": name, "effort": effort, "replications": asked}
    events = events_per_history(loaded.plant)
    files = None if len(objectives.signs) == 1 else ("candidates.csv", "tried.csv")
    total = WORK * effort / events
    return run_study(OptimizeResult, method, options, settings, events=events, histories=total, files=files)


def _relay(progress: Callable[[SearchProgress], object], state: Any) -> None:
    """Pass on the search's own reports, and those of compiling and resuming in the same form."""
    if isinstance(state, Progress):
        state = SearchProgress(cast(Any, state.stage), replications=state.replications, seconds=state.seconds)
    progress(replace(state, fraction=state.fraction or None))


def _search(evaluator: Evaluator, method: str, replications: int | None) -> Confirmation:
    simulator, space, objectives = evaluator.simulator, evaluator.space, evaluator.objectives
    random = np.random.default_rng(simulator.seed)
    enumerated = method == "enumeration"
    typical = evaluator.valid(space.points()) if enumerated else exploring.latin_hypercube(evaluator, random, 16)
    if not typical:
        raise _nothing_runs(evaluator)
    expected_count = min(MOST_RIVALS if len(objectives.signs) == 1 else MOST_ON_FRONT, space.size) + 2
    histories = replications or evaluator.affordable(_CONFIRMATION_SHARE, typical, expected_count / len(typical))
    listed: Shortlist | None = None
    with simulator.stoppable(share=1 - _CONFIRMATION_SHARE):
        if enumerated:
            finalists, share = sorted(typical, key=lambda point: point != evaluator.start), 1 - _CONFIRMATION_SHARE
        elif method == "differential evolution":
            finalists, share = exploring.evolve(evaluator, random, histories), _RACE_SHARE
        else:
            finalists, share = exploring.evolve_front(evaluator, random, histories, method), _RACE_SHARE
        evaluator.stage = "racing"
        listed = race(evaluator, finalists, share, histories)
    evaluator.stage = "confirming"
    if listed and not simulator.stopped_by:
        with simulator.stoppable(share=1 - _CONFIRMATION_SHARE / 3):
            if replications is None:  # with fewer rivals than expected, each can have more
                points = [*to_confirm(evaluator, listed, MOST_RIVALS), *listed.leaders[:1]]
                histories = max(histories, evaluator.affordable(_CONFIRMATION_SHARE, points))
            found = confirm(evaluator, listed, histories, rivals=MOST_RIVALS, brief=False)
    if simulator.stopped_by:
        if listed is None and evaluator.latest:
            listed = shortlist(objectives, [evaluator.latest], histories)
        listed = listed or Shortlist(typical[:1], [], [])
        points = [*to_confirm(evaluator, listed, 2), *listed.leaders[:1]]
        histories = min(histories, evaluator.affordable(_share_left(simulator), points))
        found = confirm(evaluator, listed, histories, rivals=2, brief=True)
    if not found.winners and found.closest is None:
        raise _nothing_runs(evaluator)
    return found


def _share_left(simulator: Simulator) -> float:
    """The share of the planned work that the time left allows, at the speed so far."""
    left = simulator.time_limit - simulator.seconds if simulator.stopped_by == "time" else _SECONDS_AFTER_INTERRUPT
    return left * simulator.events / simulator.planned_events / (float(simulator.record()["seconds"]) or 1.0)


def _nothing_runs(evaluator: Evaluator) -> RamsimError:
    point, reason = next(iter(evaluator.refused.items()))
    return RamsimError(
        f"optimize.vary: no candidate can be run. With {values_text(evaluator.space.named(point))}: {reason}"
    )


def _algorithm(algorithm: str, space: Space, objectives: Objectives) -> str:
    if algorithm not in ALGORITHMS:
        raise RamsimError(unknown("algorithm", algorithm, ALGORITHMS))
    if len(objectives.signs) == 1 and algorithm != "auto":
        raise RamsimError(f"the algorithm {algorithm} finds a Pareto front, but this search has only one objective")
    if space.size <= MOST_ENUMERATED:
        return "enumeration"
    if len(objectives.signs) == 1:
        return "differential evolution"
    return "nsga2" if algorithm == "auto" else algorithm
