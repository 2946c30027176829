"""`simulate`: from a scenario to a result."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from sim.engines.histories import SystemTotal
from sim.engines.simpy import Policy, PolicyFunction
from sim.estimates import tables
from sim.estimates.controlled import LEAST_HISTORIES, controlled_downtime
from sim.estimates.estimator import Estimator
from sim.estimates.warnings import cautions, histories
from sim.files import CSV_ENCODING, atomic_file
from sim.io.loading import read_scenario
from sim.model import Scenario
from sim.model.errors import RamsimError, SimulationError
from sim.result import Result, Run
from sim.running import arguments
from sim.running.checkpoint import Checkpoint
from sim.running.choice import Choice, choose_engine, compiled_is_ready
from sim.running.event_limit import require_an_end
from sim.running.event_log import EventLog
from sim.running.fingerprint import policy_digest
from sim.running.forecast import is_random
from sim.running.policies import require_simpy, workers_for
from sim.running.progress import Progress
from sim.running.rare import blind_spots, least_histories, plan_forcing, require_compiled
from sim.running.replication import Replication, TooSlow
from sim.running.runner import Runner
from sim.running.stopping import Goal, Precision
from sim.running.workers import Cluster, start_workers
from sim.version import __version__

_SLOW_SECONDS = 1.0  # a run on SimPy that took this long is worth a word on the compiled engine
_NOT_RARE = (
    "This system's failures are not rare, so it was simulated plainly. Nothing was forced: the intervals cannot allow "
    "for rare outages far longer than the common ones."
)


class NotSaved(RamsimError):
    """The run ended well, but its folder could not be written."""

    result: Result


def simulate(
    scenario: Scenario | str | os.PathLike[str] | Mapping[str, Any],
    *,
    replications: int | None = None,
    precision: float | None = None,
    confidence: float = 0.95,
    seed: int | None = None,
    engine: str = "auto",
    workers: int | None = None,
    cluster: Cluster | None = None,
    max_seconds: float | None = None,
    events: str | os.PathLike[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
    policy: PolicyFunction | None = None,
    rare: bool = False,
    control_variates: bool = True,
) -> Result:
    """Simulate a scenario and estimate its metrics, each with a confidence interval.

    The run ends at the first of `replications`, `precision` and `max_seconds` that it meets. With none of them, it
    aims at ±1% for at most 3 seconds. Ctrl-C ends it too, and the result so far is returned, marked as partial.

    Args:
        scenario: a `Scenario`, or anything that `load` takes.
        replications: the number of histories.
        precision: the half-width of the unavailability's interval, as a share of the unavailability.
        confidence: the coverage of every interval.
        seed: from 0 to 2**64 - 1. Without one, a seed is drawn; `result.run.seed` tells which.
        engine: "simpy", "compiled", or "auto" for whichever is expected to end sooner, counting compile time.
        workers: threads for the compiled engine, processes for SimPy; by default one for each core.
            The estimates do not depend on it.
        cluster: the address of a Dask scheduler, a `dask.distributed` client, or "local" for a cluster of `workers`
            processes on this machine. The estimates do not depend on it.
        max_seconds: a limit on the time spent simulating; 60 when only `precision` is given.
            If you give it, and no history has ended 5 seconds after it, that is an error.
        events: a CSV file for the event log. With it, and no other say in the effort, 10 histories are run.
        out: a folder for the result. An unfinished run leaves a checkpoint there, and the same call goes on from it,
            to the result that an unbroken run would give. `max_seconds` applies to each call.
        progress: called with a `Progress` about ten times a second.
        policy: a generator function that takes an `Operator`, watches the plant and orders jobs. It needs SimPy,
            which "auto" then takes.
        rare: estimate outages that are too rare to see, by forcing failures and weighting them. It needs the compiled
            engine. Where a pilot finds system failures common, the run is a plain one, and says so.
        control_variates: narrow the intervals of availability and downtime where that can be done soundly. Without
            them, these are the plain means of the histories.

    Raises:
        RamsimError: for a bad argument or scenario, or a history that cannot be finished.
    """
    goal = Goal.of(
        arguments.checked_replications(replications),
        arguments.checked_precision(precision),
        arguments.checked_seconds(max_seconds),
        logged=events is not None,
    )
    seed_is_given = seed is not None
    confidence, seed = arguments.checked_confidence(confidence), arguments.checked_seed(seed)
    engine, workers = arguments.checked_engine(engine), arguments.checked_workers(workers)
    if events is not None and not isinstance(events, str | os.PathLike):
        raise RamsimError(f"events is {events!r}; expected the path of a CSV file")
    if out is not None and not isinstance(out, str | os.PathLike):
        raise RamsimError(f"out is {out!r}; expected the path of a folder")
    if progress is not None and not callable(progress):
        raise RamsimError(f"progress is {progress!r}; expected a function that takes a Progress")
    loaded = scenario if isinstance(scenario, Scenario) else read_scenario(scenario, {}, has_policy=policy is not None)
    plant = loaded.plant
    attached = None if policy is None else Policy.of(policy, loaded)
    if rare:
        require_compiled(engine, has_policy=attached is not None)
        engine = "compiled"
    if attached:
        require_simpy(engine)
        engine, workers = "simpy", workers_for(attached, workers) if cluster is None else workers
    else:
        require_an_end(plant)  # before any time goes on compiling
    exact = not attached and not is_random(plant)
    if exact:
        goal = replace(goal, replications=1 if replications is None else goal.replications, precision=None)

    checkpoint = earlier = None
    if out is not None:
        settings = {"scenario": loaded.to_dict(), "policy": policy and policy_digest(policy), "rare": bool(rare)}
        effort = {"replications": goal.replications, "precision": (goal.precision, goal.first_look)}
        method = {"confidence": confidence, "control variates": bool(control_variates)}
        checkpoint = Checkpoint(Path(out), {**settings, **effort, **method})
        earlier = checkpoint.read(seed if seed_is_given else None, engine)
    if earlier:
        seed, engine = earlier.seed, earlier.engine
        if progress is not None:
            progress(Progress("resuming", earlier.summary.count, seconds=earlier.seconds))

    def attempt(choice: Choice) -> tuple[Replication, str]:
        with ExitStack() as stack:
            log = None
            if events is not None:
                log = EventLog(stack.enter_context(atomic_file(events, encoding=CSV_ENCODING)), plant)
            if progress is not None and choice.engine == "compiled" and not compiled_is_ready():
                progress(Progress("compiling"))
            pool = stack.enter_context(closing(start_workers(choice.engine, workers, cluster)))
            forcing = plan_forcing(plant, pool, seed) if rare and not exact else None
            aim = replace(goal, least=least_histories(plant)) if forcing else goal
            controls = control_variates and not forcing and (goal.replications or math.inf) >= LEAST_HISTORIES
            runner = Runner(plant, pool, attached, forcing, controls=controls)
            replication = Replication(runner, aim, seed, confidence, checkpoint, earlier)
            if checkpoint:
                stack.enter_context(_kept_on_failure(replication, checkpoint))
            return replication, replication.run(log, progress, choice.patience, firm=max_seconds is not None)

    try:
        replication, stopped_by = attempt(choose_engine(plant, goal, workers) if engine == "auto" else Choice(engine))
    except TooSlow:
        replication, stopped_by = attempt(Choice("compiled"))
    if exact and replications is None:
        stopped_by = "exact"
    result = _result(loaded, replication, stopped_by, exact=exact, chosen=engine == "auto")
    if rare and not result.run.rare:
        result = replace(result, warnings=(_NOT_RARE, *result.warnings))
    elif rare:
        result = replace(result, warnings=(*result.warnings, *blind_spots(plant)))
    if checkpoint:
        unfinished = result.run.partial or (stopped_by == "time" and max_seconds is not None)
        result = _saved(result, replication, checkpoint, unfinished=unfinished)
    if progress is not None:
        progress(Progress("simulating", result.run.replications, 1.0, result.run.seconds, result.run.precision))
    return result


@contextmanager
def _kept_on_failure(replication: Replication, checkpoint: Checkpoint) -> Iterator[None]:
    """Save the histories so far if, say, the cluster is lost."""
    try:
        yield
    except (TooSlow, SimulationError):  # neither run could go on
        raise
    except BaseException:
        if replication.advanced:
            with suppress(RamsimError):
                checkpoint.save(replication.stage)
        raise


def _saved(result: Result, replication: Replication, checkpoint: Checkpoint, *, unfinished: bool) -> Result:
    """The checkpoint goes only once the finished result is safe."""
    try:
        if unfinished:
            checkpoint.save(replication.stage)
            note = f"The run is kept in {checkpoint.path}: repeat it to go on from there."
            result = replace(result, warnings=(*result.warnings, note))
        result.save(checkpoint.path.parent)
    except RamsimError as error:
        failure = NotSaved(str(error))
        failure.result = result
        raise failure from error
    if not unfinished:
        checkpoint.discard()
    return result


def _result(scenario: Scenario, replication: Replication, stopped_by: str, *, exact: bool, chosen: bool) -> Result:
    summary, runner, goal = replication.summary, replication.runner, replication.goal
    estimator = Estimator(summary, runner.quantities, replication.confidence, exact=exact)
    precision, metrics = Precision.of(estimator), tables.system_metrics(estimator)
    run = Run(
        engine=runner.workers.engine,
        seed=replication.seed,
        replications=summary.count,
        events=summary.events,
        seconds=replication.stage.seconds,
        confidence=replication.confidence,
        partial=stopped_by == "interrupt" or (stopped_by == "time" and goal.stated),
        stopped_by=stopped_by,
        workers=runner.workers.count,
        precision=precision.value,
        precision_metric=precision.metric,
        version=__version__,
        policy=runner.policy.name if runner.policy else None,
        control_variates=controlled_downtime(estimator.moments, runner.quantities, estimator.confidence) is not None,
        rare=runner.forcing is not None,
        effective_sample_size=_effective_sample_size(estimator, precision) if runner.forcing else None,
    )
    return Result(
        scenario=scenario,
        run=run,
        metrics=metrics,
        units=tables.units(estimator),
        blocks=tables.blocks(estimator),
        crews=tables.crews(estimator),
        stores=tables.stores(estimator),
        costs=tables.costs(estimator),
        percentiles=tables.percentiles(estimator),
        curves=tables.curves(estimator),
        warnings=(*_run_warnings(run, goal, precision, chosen), *cautions(estimator, metrics, scenario.time_unit)),
    )


def _effective_sample_size(estimator: Estimator, precision: Precision) -> float:
    return estimator.effective_sample_size(
        SystemTotal.FAILURES if precision.metric == "failures" else SystemTotal.DOWNTIME
    )


def _run_warnings(run: Run, goal: Goal, precision: Precision, chosen: bool) -> Iterator[str]:
    done = histories(run.replications)
    if run.stopped_by == "interrupt":
        yield f"The run was interrupted: these are the estimates after {done}."
    elif goal.stated and goal.precision is not None and run.stopped_by != "precision":
        limit = f"{goal.seconds:g} s ({done})" if run.stopped_by == "time" else done
        needed = precision.histories_for(goal.precision, run.replications)
        outlook = ""
        if precision.value is not None and math.isfinite(needed):
            outlook = (
                f" The estimate of {precision.metric} stands at ±{_percent(precision.value)}; it would take about "
                f"{float(f'{needed:.2g}'):,.0f} histories."
            )
        advice = "--max-seconds" if run.stopped_by == "time" else "--replications"
        yield f"The precision of ±{_percent(goal.precision)} was not reached in {limit}.{outlook} Raise {advice}."
    elif run.partial:
        yield f"The limit of {goal.seconds:g} s ended the run after {done} of {goal.replications:,}."
    if chosen and run.engine == "simpy" and run.seconds >= _SLOW_SECONDS and not compiled_is_ready():
        yield (
            "This ran on the SimPy engine, since the much faster compiled engine is not compiled yet. Run once with "
            '--engine compiled (in Python, engine="compiled"): that takes under a minute, and later runs will use it.'
        )


def _percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"
