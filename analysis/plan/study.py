"""`plan`: solve a problem, then simulate the answer."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import sim
from analysis.plan.kinds import checked_kind, planner
from analysis.plan.loading import Source, load_problem, saved_run
from analysis.plan.result import Plan
from sim.estimates.warnings import histories
from sim.running import arguments

_CUT_SHORT = {
    "time": "The time limit ended the search: this is the best design so far. Raise --max-seconds to search on.",
    "interrupt": "The search was interrupted: this is the best design so far.",
}
_CHECK_SECONDS = 1.5  # the simulation only checks the formula, so by default it should not outlast the search by much
_OUTAGE_METRICS = {"availability", "unavailability", "reliability", "failures"}


def plan(
    kind: str,
    problem: Source,
    /,
    *,
    parameters: Mapping[str, float | str] | None = None,
    seed: int | None = None,
    replications: int | None = None,
    confidence: float | None = None,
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
            `progress` are passed to `sim.simulate`; the search does not depend on them. Without `replications`, it
            takes one core for 1.5 s at most. A saved plan supplies its own seed, replications and confidence.
        kind_options: other values for keys of the problem, such as `objective`, `front` or `formula`.

    Raises:
        Infeasible: if no design meets the limits.
        RamsimError: for a bad argument or problem.
    """
    kind = checked_kind(kind)
    stated = {"seed": seed, "replications": replications, "confidence": confidence, "workers": workers}
    stated = {key: value for key, value in stated.items() if value is not None}
    unused = [] if simulate else [*stated, *(["engine"] if engine != "auto" else [])]
    run = {"confidence": 0.95, **saved_run(problem), **stated}
    max_seconds, seed = arguments.checked_seconds(max_seconds), arguments.checked_seed(run.get("seed"))
    replications = arguments.checked_replications(run.get("replications"))
    confidence = arguments.checked_confidence(run["confidence"])
    engine, workers = arguments.checked_engine(engine), arguments.checked_workers(_workers(workers, replications))
    if parameters is not None and not isinstance(parameters, Mapping):
        raise sim.RamsimError(f"parameters is {parameters!r}; expected a mapping of names to values")
    loaded = load_problem(kind, problem, parameters, **kind_options)
    started = time.perf_counter()
    solution = planner(loaded.plan).solve(loaded, max_seconds)
    cut_short = [_CUT_SHORT[solution.stopped_by]] if solution.stopped_by in _CUT_SHORT else []
    idle = [f"Nothing was simulated, so these had no effect: {', '.join(unused)}."] if unused else []
    warnings = (*loaded.warnings, *cut_short, *solution.warnings, *idle)
    found = Plan(loaded, solution, None, time.perf_counter() - started, warnings)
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
            max_seconds=None if replications else _CHECK_SECONDS,
            progress=progress,
        )
    except (sim.RamsimError, KeyboardInterrupt) as error:  # neither may cost the user the search
        return replace(found, warnings=(*found.warnings, f"The design was not simulated: {str(error) or 'stopped'}."))
    return replace(found, simulation=result, warnings=(*found.warnings, *_about_the_check(result, solution.formula)))


def _workers(workers: int | None, replications: int | None) -> int | None:
    return 1 if workers is None and replications is None else workers


def _about_the_check(result: sim.Result, shown: Mapping[str, float]) -> Iterator[str]:
    """Those of the simulator's warnings that bear on the metrics shown.

    Its warnings of few outages, which all advise --rare, quote metrics that a plan may define otherwise.
    """
    others = [warning for warning in result.warnings if "--rare" not in warning]
    yield from others
    if len(others) < len(result.warnings) and (names := [name for name in shown if name in _OUTAGE_METRICS]):
        yield (
            f"The system failed seldom or never in {histories(result.run.replications)}, so the simulation is only a "
            f"rough check of the formula's {' and '.join(names)}. Raise --replications for a closer one."
        )
