"""Simulating with the event log, and reading each unit's importance from it."""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from analysis.importance.measures import Measures
from analysis.importance.result import FailedSet, Importance
from analysis.importance.tally import Tally
from sim import Notice, Progress, RamsimError, Scenario
from sim.engines.simpy import PolicyFunction
from sim.estimates.intervals import FEW
from sim.io.loading import ScenarioSource
from sim.model.features import CORE_FEATURES
from sim.results import StudyRun
from sim.running.measurement import Case, Measurement
from sim.running.options import SimulationOptions, checked_replications
from sim.running.simulator import Simulator
from sim.running.study import run_study, stop_notice
from sim.running.workers import Cluster

_SUPPORTED = CORE_FEATURES  # add a feature once `states` and `structure` are known to read its event log rightly
_MOST_SETS = 20
_MOST_CELLS = 2**25  # units times histories
_MOST_BY_DEFAULT = 100_000
_DEFAULT_WORK = 2e9  # in units judged at one event
_WORK_OF_AN_EVENT = {"auto": 150, "compiled": 150, "simpy": 5000}


def importance(
    scenario: ScenarioSource,
    *,
    replications: int | None = None,
    confidence: float = 0.95,
    seed: int | None = None,
    engine: str = "auto",
    workers: int | None = None,
    cluster: Cluster | None = None,
    max_seconds: float | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
    policy: PolicyFunction | None = None,
) -> Importance:
    """Estimate each unit's importance to the system's unavailability, and the sets of units behind the downtime.

    Ctrl-C gives the result so far.

    Args:
        scenario: a `Scenario`, or anything that `load` takes.
        replications: the number of histories. By default it follows from the scenario's size, and takes a few seconds.
        confidence, seed, engine, workers, cluster, max_seconds, out, progress, policy: as for `simulate`.

    Returns:
        The measures of each unit, the most critical first.

    Raises:
        RamsimError: for a bad argument or scenario, or a modelling feature that this study does not support.

    Example:
        >>> next(iter(ramsim.importance("pump_station", replications=100, seed=1).units))
        'valve'
    """
    options = SimulationOptions(confidence, seed, engine, workers, cluster, max_seconds, out, progress, policy)
    loaded = options.load(scenario)
    if unsupported := loaded.plant.unsupported(_SUPPORTED):
        raise RamsimError(f"importance does not support {', '.join(map(str, unsupported))}")
    case = Case(loaded.plant, 0, options.policy_for(loaded))
    count = _histories(case, checked_replications(replications), options.engine)

    def method(simulator: Simulator) -> Importance:
        digest = partial(Tally.digest, case.plant)
        measurement = Measurement(replace(case, seed=simulator.seed), summarised=False, digest=digest, logged=True)
        simulator.in_step([simulator.start(measurement)], count)
        return _result(loaded, measurement, StudyRun(**simulator.record(replications=measurement.count)), count)

    settings = {"scenario": loaded, "replications": count}
    return run_study(Importance, method, options, settings, events=case.events, histories=count)


def _histories(case: Case, asked: int | None, engine: str) -> int:
    plant, most = case.plant, _MOST_CELLS // len(case.plant.units)
    if asked is not None:
        if not 2 <= asked <= most:
            raise RamsimError(f"replications is {asked:,}; expected 2 to {most:,} for a system of this size")
        return asked
    if case.is_exact:
        return 2
    searches = sum(len(block.members) * len(block.links) for block in plant.blocks) / 50  # of networks, for paths
    work = case.events * (_WORK_OF_AN_EVENT[engine] + 4 * len(plant.units) + searches)
    return int(min(max(_DEFAULT_WORK / work, 2 * FEW), _MOST_BY_DEFAULT, most))


def _result(scenario: Scenario, measurement: Measurement, run: StudyRun, planned: int) -> Importance:
    parts = measurement.gathered.digests
    tally = Tally(**{name: np.concatenate([part[name] for part in parts], axis=-1) for name in parts[0]})
    names = [unit.name for unit in scenario.plant.units]
    measures = Measures(run.confidence, exact=measurement.case.is_exact)
    ranked = np.lexsort((-tally.lost.sum(axis=1), -tally.saved.sum(axis=1)))
    units = {names[unit]: measures.of_unit(tally.down, tally.saved[unit], tally.lost[unit]) for unit in ranked}
    sets = tuple(
        FailedSet(tuple(names[unit] for unit in members), measures.share(times, tally.down))
        for members, times in tally.worst_sets(_MOST_SETS)
    )
    warnings = [stop_notice(run.stopped_by, f"after {run.replications:,} of {planned:,} histories")] * run.partial
    warnings += () if measures.exact else _notices(scenario, tally)
    return Importance(scenario, measures.mean(tally.down), units, sets, run, tuple(warnings))


def _notices(scenario: Scenario, tally: Tally) -> Iterator[Notice]:
    count, seen = len(tally.down), np.count_nonzero(tally.down)
    if not seen:
        yield Notice("no_outage", f"None of {count:,} histories had downtime, so only Birnbaum's measure is given.")
    elif seen < FEW:
        yield Notice("few_outages", f"Only {seen} of the histories had downtime, so the ranking is rough; run more.")
    if scenario.plant.demand is not None:
        text = "The measures are of the system being down; demand that goes unmet while it is up does not count."
        yield Notice("demand_not_counted", text)
