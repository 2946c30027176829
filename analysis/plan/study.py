"""`plan`: solve a problem, then simulate the answer."""

import os
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from analysis.plan.kinds import checked_kind, planner
from analysis.plan.loading import Source, load_problem, saved_run
from analysis.plan.result import DESIGN_FILES, FRONT_FILES, Plan
from sim import Notice, Progress, RamsimError, Result
from sim.engines.simpy import PolicyFunction
from sim.estimates.warnings import histories
from sim.results import NotSaved
from sim.running.checkpoint import Checkpoint
from sim.running.forecast import events_per_history
from sim.running.options import SimulationOptions, checked_replications
from sim.running.run_controller import RunController
from sim.running.simulator import Simulator
from sim.running.study import run_study
from sim.running.workers import Cluster
from sim.simulation import run_goal

_CUT_SHORT = {
    "time": Notice(
        "time_limit",
        "The time limit ended the search: this is the best design so far. Raise --max-seconds to search on.",
    ),
    "interrupt": Notice("interrupted", "The search was interrupted: this is the best design so far."),
}
_CHECK_SECONDS = 1.5  # the simulation only checks the formula, so by default it should not outlast the search by much
_FEW_OUTAGES = {"no_outage", "few_outages", "no_failure", "few_failures"}  # codes of notices
_OUTAGE_METRICS = {"availability", "unavailability", "reliability", "failures"}


def plan(
    kind: str,
    problem: Source,
    /,
    *,
    parameters: Mapping[str, float | str] | None = None,
    simulate: bool = True,
    replications: int | None = None,
    confidence: float | None = None,
    seed: int | None = None,
    engine: str = "auto",
    workers: int | None = None,
    cluster: Cluster | None = None,
    max_seconds: float | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
    policy: PolicyFunction | None = None,
    rare: bool = False,
    **kind_options: object,
) -> Plan:
    """Find the best design for a structured problem, with a bound on how much better any other could be.

    The design is then simulated, as a check on the formula. If that fails or is interrupted, the plan is still
    returned and saved, with a warning.

    Args:
        kind: "schedule", "redundancy", "placement", "spares" or "control-limit".
        problem: a problem file, the name of a shipped problem, a mapping, a plan's `problem`, or a saved `plan.json`,
            which also supplies its own seed, replications, confidence and `rare`.
        parameters: other values for some of the problem's parameters.
        simulate: whether to simulate the design.
        replications: the histories to simulate. Without it, the simulation takes one core for 1.5 s at most.
        max_seconds: a limit on the search and the simulation together. The search then gives its best design so far,
            and the simulation still has up to 1.5 s.
        out: a folder for the plan. The same call searches again, and goes on with an unfinished simulation.
        confidence, seed, engine, workers, cluster, progress, policy, rare: as for `simulate`. The search does not
            depend on them.
        **kind_options: other values for keys of the problem, such as `objective`, `front` or `formula`.

    Returns:
        The design with its bound, its scenario and its simulation.

    Raises:
        Infeasible: if no design meets the limits.
        RamsimError: for a bad argument or problem, or a file in the way.

    Example:
        >>> ramsim.plan("spares", "spares", parameters={"rate": 2}, replications=100, seed=1).design
        {'standby': 3, 'shelf': 1}
    """
    kind = checked_kind(kind)
    stated: dict[str, Any] = {"seed": seed, "replications": replications, "confidence": confidence, "workers": workers}
    stated |= {
        "engine": None if engine == "auto" else engine,
        "cluster": cluster,
        "policy": policy,
        "rare": rare or None,
    }
    stated = {key: value for key, value in stated.items() if value is not None}
    saved = saved_run(problem)
    if (name := saved.pop("policy", None)) and simulate and policy is None:
        raise RamsimError(f"the saved plan was simulated with the policy {name}; give --policy again, or --no-simulate")
    run = saved | stated
    count = checked_replications(run.pop("replications", None))
    if count is None and cluster is None:
        run.setdefault("workers", 1)
    options = SimulationOptions(max_seconds=max_seconds, out=out, progress=progress, **run)
    if parameters is not None and not isinstance(parameters, Mapping):
        raise RamsimError(f"parameters is {parameters!r}; expected a mapping of names to values")
    loaded = load_problem(kind, problem, parameters, **kind_options)
    if out is not None:
        folder = Plan._folder(out)
        folder.require_free([*DESIGN_FILES, *(FRONT_FILES if getattr(loaded, "front", False) else ())])
        if simulate:
            Checkpoint(folder.checkpoint, {}).read(None, "auto")  # a damaged one is in the way too
    started = time.perf_counter()
    solution = planner(kind).solve(loaded, options.max_seconds)
    cut_short = [_CUT_SHORT[solution.stopped_by]] if solution.stopped_by in _CUT_SHORT else []
    warnings = (*loaded.warnings, *cut_short, *solution.warnings)
    found = Plan(loaded, solution, None, time.perf_counter() - started, warnings)
    if not simulate and stated:
        warnings += (Notice("unused_options", f"Nothing was simulated, so these had no effect: {', '.join(stated)}."),)
    elif simulate and solution.stopped_by != "interrupt":
        try:
            return _simulated(found, count, options)
        except NotSaved:
            raise
        except RamsimError as error:  # neither may cost the user the search
            warnings += (Notice("not_simulated", f"The design was not simulated: {error}."),)
        except KeyboardInterrupt:
            warnings += (Notice("interrupted", "The design was not simulated: stopped."),)
    found = replace(found, warnings=warnings)
    try:
        if out is not None:
            found.save(out)
    except RamsimError as error:
        raise NotSaved(str(error), found) from error
    return found


def _simulated(found: Plan, replications: int | None, options: SimulationOptions) -> Plan:
    """The plan with its design's simulation, which has the time that the search has left."""
    limit, brief = options.max_seconds, min(_CHECK_SECONDS, options.max_seconds or _CHECK_SECONDS)
    options.max_seconds = limit and max(limit - found.seconds, brief) if replications else brief
    goal = run_goal(found.scenario, options, replications, None, logged=False)
    goal = replace(goal, seconds=limit or goal.seconds)  # its warning quotes the user's limit

    def method(simulator: Simulator) -> Plan:
        result = RunController(simulator, found.scenario, goal, controls=True).run()
        if not result.run.partial:  # a default check that has had its time is finished
            simulator.stopped_by = None
        return replace(found, simulation=result, warnings=(*found.warnings, *_notices(result, found.solution.formula)))

    settings, events = (
        {"problem": found.problem, "replications": replications},
        events_per_history(found.scenario.plant),
    )
    return run_study(Plan, method, options, settings, events=events, histories=goal.least_expected, files=())


def _notices(result: Result, shown: Mapping[str, float]) -> Iterator[Notice]:
    """The simulation's warnings. Those of few outages quote metrics that a plan may not show, so one replaces them."""
    others = [notice for notice in result.notices if notice.code not in _FEW_OUTAGES]
    yield from others
    if len(others) < len(result.notices) and (names := [name for name in shown if name in _OUTAGE_METRICS]):
        yield Notice(
            "few_failures",
            f"The system failed seldom or never in {histories(result.run.replications)}, so the simulation is only a "
            f"rough check of the formula's {' and '.join(names)}. Raise --replications for a closer one.",
        )
