"""Simulating with the event log, reading each unit's importance from it, and adding the paired cases."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from analysis.importance.measures import Measures, from_potential
from analysis.importance.potential import BUDGET, METRIC, PairedCases
from analysis.importance.result import FailedSet, Importance
from analysis.importance.roles import Roles
from analysis.importance.tally import Tally
from analysis.report.text import listed
from sim import Estimate, Notice, Progress, RamsimError, Scenario
from sim.engines.simpy import PolicyFunction
from sim.estimates.intervals import FEW
from sim.estimates.moments import Floats
from sim.estimates.outage_model.model import tail_of
from sim.estimates.sample import kept_values
from sim.estimates.unseen import matters, unseen_notice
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
_FORCED_EVENTS = 2e6  # by default, of the plant as it is in a rare-event run

_Units = dict[int, dict[str, Estimate]]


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
    rare: bool = False,
) -> Importance:
    """Estimate each unit's importance to the system's unavailability, and the sets of units behind the downtime.

    Ctrl-C gives the result so far.

    Args:
        scenario: a `Scenario`, or anything that `load` takes.
        replications: the number of histories. By default it follows from the scenario's size, and takes a few seconds.
            The improvement potentials share about four times as many more.
        confidence, seed, engine, workers, cluster, max_seconds, out, progress, policy: as for `simulate`.
        rare: force failures, as in `simulate`. Measures that need the event log are then left out, with a warning.

    Returns:
        The measures of each unit, the one with most to gain first.

    Raises:
        RamsimError: for a bad argument or scenario, or a modelling feature that this study does not support.

    Example:
        >>> next(iter(ramsim.importance("pump_station", replications=100, seed=1).units))
        'valve'
    """
    options = SimulationOptions(confidence, seed, engine, workers, cluster, max_seconds, out, progress, policy, rare)
    loaded = options.load(scenario)
    if unsupported := loaded.plant.unsupported(_SUPPORTED):
        raise RamsimError(f"importance does not support {', '.join(map(str, unsupported))}")
    case = Case(loaded.plant, 0, options.policy_for(loaded))
    roles = Roles(case.plant, has_policy=case.policy is not None)
    independent = roles.independent()
    groups = [[unit] for unit in range(len(case.plant.units))] if case.is_exact else roles.alike()
    cases = sum(options.rare or group[0] not in independent for group in groups)
    runs = 1 + min(cases, BUDGET) + bool(cases)  # all the histories, in those of the plant as it is
    count = _histories(case, checked_replications(replications), options, runs)

    def method(simulator: Simulator) -> Importance:
        return _Study(simulator, loaded, replace(case, seed=simulator.seed)).run(count, runs, groups, independent)

    settings = {"scenario": loaded, "replications": count}
    return run_study(Importance, method, options, settings, events=case.events, histories=count * runs)


def _histories(case: Case, asked: int | None, options: SimulationOptions, runs: int) -> int:
    plant, most = case.plant, _MOST_CELLS // len(case.plant.units)
    if asked is not None:
        if not 2 <= asked <= most:
            raise RamsimError(f"replications is {asked:,}; expected 2 to {most:,} for a system of this size")
        return asked
    if case.is_exact:
        return 2
    searches = sum(len(block.members) * len(block.links) for block in plant.blocks) / 50  # of networks, for paths
    simulating = _WORK_OF_AN_EVENT[options.engine] * (runs if options.engine == "simpy" else 1)
    count = _DEFAULT_WORK / (simulating + 4 * len(plant.units) + searches)
    return int(min(max((_FORCED_EVENTS if options.rare else count) / case.events, 2 * FEW), _MOST_BY_DEFAULT, most))


class _Study:
    """Measures the plant as it is, and then the changed plants that the improvement potentials need."""

    def __init__(self, simulator: Simulator, scenario: Scenario, case: Case) -> None:
        self._simulator, self._scenario, self._case = simulator, scenario, case
        self._names = [unit.name for unit in case.plant.units]
        self._units: _Units = {unit: {} for unit in range(len(self._names))}
        self._sets: tuple[FailedSet, ...] = ()
        self._notices: list[Notice] = []

    def run(self, count: int, runs: int, groups: Sequence[Sequence[int]], independent: set[int]) -> Importance:
        simulator = self._simulator
        measurement = simulator.start(Measurement(self._case))
        if is_forced := simulator.forced:
            count = max(count, simulator.least_histories([self._case]))
            measurement.digest = partial(kept_values, self._case.plant, (METRIC,))
        else:
            measurement.digest, measurement.logged = partial(Tally.digest, self._case.plant), True
            measurement.summarised = False
        simulator.in_step([measurement], count, 1 / runs if is_forced else 0.5 if runs > 1 else 1.0)
        stopped_by, done = simulator.stopped_by, measurement.count
        unavailability = self._read_forced(measurement) if is_forced else self._read_logs(measurement)
        if unavailability.mean > 0:
            self._add_potentials(groups, set() if is_forced else independent, done)
        if is_forced:
            self._add_from_potentials(independent)
        simulator.stopped_by = simulator.stopped_by or stopped_by
        if simulator.stopped_by:
            when = f"after {done:,} of {count:,} histories" if stopped_by else "before all units were simulated"
            self._notices.insert(0, stop_notice(simulator.stopped_by, when))
        if self._case.plant.demand is not None:
            text = "The measures are of the system being down; demand that goes unmet while it is up does not count."
            self._notices.append(Notice("demand_not_counted", text))
        units = {self._names[unit]: self._units[unit] for unit in self._ranked()}
        run = StudyRun(**simulator.record(replications=done))
        return Importance(self._scenario, unavailability, units, self._sets, run, tuple(self._notices))

    def _read_logs(self, measurement: Measurement) -> Estimate:
        parts = measurement.gathered.digests
        tally = Tally(**{name: np.concatenate([part[name] for part in parts], axis=-1) for name in parts[0]})
        measures = self._measures(tally.down)
        for unit, own in self._units.items():
            own |= measures.of_unit(tally.down, tally.saved[unit], tally.lost[unit], tally.in_cut_set[unit])
        self._sets = tuple(
            FailedSet(tuple(self._names[unit] for unit in members), measures.share(times, tally.down))
            for members, times in tally.worst_sets(_MOST_SETS)
        )
        self._notices += () if measures.exact else _sample_notices(tally)
        if tally.in_cut_set.min() < 0:
            self._leave_out("fussell_vesely is left out: the diagram has too many cut sets to hold.")
        return measures.unavailability(tally.down)

    def _measures(self, down: Floats) -> Measures:
        """Asks the outage model what outages longer than any seen may add, and warns if that matters."""
        plain = Measures(self._simulator.options.confidence, exact=self._case.is_exact)
        if plain.exact:
            return plain
        plant, largest = self._case.plant, float(down.max() - down.mean())
        tail = tail_of(plant, "downtime", weighted=False).scaled(1 / (plant.horizon - plant.warm_up))
        measures = replace(plain, unseen=tail.unseen(largest, len(down), plain.confidence))
        found = measures.unavailability(down)
        if down.any() and matters(measures.unseen, found.high - found.mean, found.mean):
            self._notices.append(unseen_notice(tail.culprit(largest), "each measure", weighted=False))
        return measures

    def _read_forced(self, measurement: Measurement) -> Estimate:
        sample = measurement.sample([METRIC], self._simulator.options.confidence, self._scenario.time_unit)
        self._notices += sample.notices
        return sample.estimates[METRIC]

    def _add_potentials(self, groups: Sequence[Sequence[int]], known: set[int], histories: int) -> None:
        """The `known` units need no simulation. Of the others, the most critical go first."""
        ranks = {unit: rank for rank, unit in enumerate(self._ranked())}
        groups = sorted((each for each in groups if each[0] not in known), key=lambda each: min(ranks[u] for u in each))
        paired = PairedCases(self._simulator, self._case, self._scenario.time_unit)
        if groups and self._simulator.stopped_by != "interrupt":
            paired.run(groups, histories)
        for unit, own in self._units.items():
            if found := own["criticality"] if unit in known else paired.potentials.get(unit):
                own["improvement_potential"] = found
        if missing := [self._names[unit] for unit in ranks if "improvement_potential" not in self._units[unit]]:
            self._leave_out(
                f"improvement_potential is left out for {listed(missing, 4)}: each needs a simulation of its own, and "
                "the histories or the time did not reach. Any harm that they do through other units is not counted."
            )

    def _add_from_potentials(self, independent: set[int]) -> None:
        """Forced histories have no log, but where all units are independent the potentials settle two more measures."""
        unknown = ["fussell_vesely", "birnbaum", "achievement_worth", "the failed sets"]
        if len(independent) < len(self._units):
            unknown = ["criticality", "reduction_worth", *unknown]
        else:
            for own in self._units.values():
                own |= from_potential(own["improvement_potential"]) if own else {}
        self._leave_out(f"A rare-event run has no event log of its outages, so it leaves out {listed(unknown)}.")

    def _ranked(self) -> list[int]:
        return sorted(self._units, key=lambda unit: _rank(self._units[unit]), reverse=True)

    def _leave_out(self, text: str) -> None:
        self._notices.append(Notice("measure_left_out", text))


def _rank(own: Mapping[str, Estimate]) -> tuple[float, ...]:
    """By the improvement potential, for which the criticality stands in where there is none."""
    return tuple(own[key].mean for key in ("improvement_potential", "criticality", "birnbaum") if key in own)


def _sample_notices(tally: Tally) -> Iterator[Notice]:
    count, seen = len(tally.down), np.count_nonzero(tally.down)
    if not seen:
        text = f"None of {count:,} histories had downtime, so only Birnbaum's measure is given. --rare can give more."
        yield Notice("no_outage", text)
    elif seen < FEW:
        yield Notice("few_outages", f"Only {seen} of the histories had downtime, so the ranking is rough; run more.")
