"""`plan`: solve a problem, then simulate the answer."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from dataclasses import replace

import sim
from analysis.plan.kinds import checked_kind, planner
from analysis.plan.loading import Source, load_problem
from analysis.plan.result import Plan
from sim.running import arguments

_CUT_SHORT = {
    "time": "The time limit ended the search: this is the best design so far. Raise --max-seconds to search on.",
    "interrupt": "The search was interrupted: this is the best design so far.",
}


def plan(
    kind: str,
    problem: Source,
    /,
    *,
    parameters: Mapping[str, float | str] | None = None,
    seed: int | None = None,
    replications: int | None = None,
    confidence: float = 0.95,
    max_seconds: float | None = None,
    simulate: bool = True,
    engine: str = "auto",
    workers: int | None = None,
    progress: Callable[[sim.Progress], object] | None = None,
    **kind_options: object,
) -> Plan:
    """Find the best design for a structured problem, with a bound on how much better any other could be.

    Args:
        kind: "schedule", "redundancy", "placement", "spares" or "control-limit".
        problem: a problem file, the name of a shipped problem, a saved `plan.json`, or a mapping.
        parameters: other values for some of the problem's parameters.
        max_seconds: a limit on the search, which then gives the best design so far.
        simulate: whether to simulate the design. `seed`, `replications`, `confidence`, `engine`, `workers` and
            `progress` are passed to `sim.simulate`; the search does not depend on them.
        kind_options: other values for keys of the problem, such as `objective`, `front` or `formula`.

    Raises:
        Infeasible: if no design meets the limits.
        RamsimError: for a bad argument or problem.
    """
    max_seconds, seed = arguments.checked_seconds(max_seconds), arguments.checked_seed(seed)
    replications, confidence = arguments.checked_replications(replications), arguments.checked_confidence(confidence)
    engine, workers = arguments.checked_engine(engine), arguments.checked_workers(workers)
    if parameters is not None and not isinstance(parameters, Mapping):
        raise sim.RamsimError(f"parameters is {parameters!r}; expected a mapping of names to values")
    loaded = load_problem(checked_kind(kind), problem, parameters, **kind_options)
    started = time.perf_counter()
    solution = planner(loaded.plan).solve(loaded, max_seconds)
    cut_short = [_CUT_SHORT[solution.stopped_by]] if solution.stopped_by in _CUT_SHORT else []
    found = Plan(loaded, solution, None, time.perf_counter() - started, (*cut_short, *solution.warnings))
    if not simulate or solution.stopped_by == "interrupt":
        return found
    try:
        result = sim.simulate(
            solution.scenario,
            replications=replications,
            confidence=confidence,
            seed=seed,
            engine=engine,
            workers=workers,
            progress=progress,
        )
    except (sim.RamsimError, KeyboardInterrupt) as error:  # neither may cost the user the search
        return replace(found, warnings=(*found.warnings, f"The design was not simulated: {str(error) or 'stopped'}."))
    return replace(found, simulation=result, warnings=(*found.warnings, *result.warnings))
