"""`simulate`: from a scenario to a result."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace

from sim.engines.simpy import PolicyFunction
from sim.files import CSV_ENCODING, atomic_file
from sim.io.loading import ScenarioSource
from sim.model import Scenario
from sim.model.errors import RamsimError
from sim.run_result import Result
from sim.running.event_limit import require_an_end
from sim.running.event_log import EventLog, require_own_log
from sim.running.forecast import events_per_history, is_random
from sim.running.options import SimulationOptions, checked_path, checked_precision, checked_replications
from sim.running.progress import Progress
from sim.running.run_controller import RunController
from sim.running.simulator import Simulator
from sim.running.stopping import Goal
from sim.running.study import run_study
from sim.running.workers import Cluster


def simulate(
    scenario: ScenarioSource,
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

    Returns:
        The estimates, with how they were obtained.

    Raises:
        RamsimError: for a bad argument or scenario, a history that cannot be finished, or a file in the way.

    Example:
        >>> result = ramsim.simulate("pump_station", replications=200, seed=1)
        >>> round(result.metrics["availability"].mean, 2)
        1.0
    """
    replications, precision = checked_replications(replications), checked_precision(precision)
    options = SimulationOptions(confidence, seed, engine, workers, cluster, max_seconds, out, progress, policy, rare)
    log_file, loaded = checked_path("events", events, "a CSV file"), options.load(scenario)
    goal = run_goal(loaded, options, replications, precision, logged=log_file is not None)
    if log_file:
        if out is not None and log_file.resolve() in Result._folder(out).own_names():
            raise RamsimError(f"{log_file} cannot hold the events, since the result is saved under that name")
        require_own_log(log_file)

    def method(simulator: Simulator) -> Result:
        with ExitStack() as stack:
            file = log_file and stack.enter_context(atomic_file(log_file, encoding=CSV_ENCODING))
            log = EventLog(file, loaded.plant) if file else None
            return RunController(simulator, loaded, goal, controls=bool(control_variates), log=log).run()

    settings = {"replications": goal.replications, "precision": (goal.precision, goal.first_look)}
    plant = loaded.plant
    lacking = {"crews.csv": not plant.crews, "stores.csv": not plant.stores, "blocks.csv": not plant.named_blocks}
    return run_study(
        Result,
        method,
        options,
        {"scenario": loaded, **settings, "control variates": bool(control_variates)},
        events=events_per_history(plant),
        histories=goal.least_expected,
        seconds=goal.seconds,
        files=[name for name in Result._files.others if not lacking.get(name)],
    )


def run_goal(
    scenario: Scenario, options: SimulationOptions, replications: int | None, precision: float | None, *, logged: bool
) -> Goal:
    """The goal of a run. A plant that would never end is refused here, before any time goes on compiling."""
    goal = Goal.of(replications, precision, options.max_seconds, logged=logged)
    if options.policy_for(scenario):
        return goal
    require_an_end(scenario.plant)
    if is_random(scenario.plant):
        return goal
    return replace(goal, replications=replications or 1, precision=None, is_exact=replications is None)
