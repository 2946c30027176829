"""Running the alternatives on the same histories, whose number is fixed before the first of them is seen."""

import itertools
import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from analysis.compare.metrics import chosen_metrics, require_same_period, time_scale
from analysis.compare.result import Comparison, Difference
from sim import Estimate, Notice, Progress, RamsimError, Scenario
from sim.estimates import pairing
from sim.estimates.estimate import cells
from sim.estimates.intervals import FEW
from sim.estimates.sample import PRICED_METRICS, Sample, kept_values
from sim.io.loading import ScenarioSource
from sim.metrics import METRICS
from sim.results import StudyRun
from sim.running.forecast import events_per_history
from sim.running.measurement import Case, Measurement
from sim.running.options import Policies, SimulationOptions, checked_precision, checked_replications
from sim.running.simulator import Simulator
from sim.running.study import run_study, stop_notice
from sim.running.workers import Cluster

_DEFAULT_PRECISION = 0.1
_DEFAULT_EVENTS = 3e7  # forecast, over all alternatives
_STATED_EVENTS = 6e8
_SIMPY_SLOWDOWN = 100
_MOST_VALUES = 2**26
_MOST_BY_DEFAULT = 500_000
_PILOT = 2000
_PILOT_START = 2**40  # the pilot's histories are none of those that are reported
_PILOT_SHARE = 0.25  # of a time limit


def compare(
    scenarios: Mapping[str, ScenarioSource] | Sequence[ScenarioSource],
    *,
    metrics: str | Sequence[str] | None = None,
    replications: int | None = None,
    precision: float | None = None,
    confidence: float = 0.95,
    seed: int | None = None,
    engine: str = "auto",
    workers: int | None = None,
    cluster: Cluster | None = None,
    max_seconds: float | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
    policy: Policies | None = None,
    rare: bool = False,
) -> Comparison:
    """Estimate the difference between each pair of scenarios, on common random numbers.

    The number of histories is fixed before the first of them is seen. Ctrl-C gives the result so far.

    Args:
        scenarios: two or more, each as anything that `load` takes; in a mapping, by name.
        metrics: what to compare; by default availability, and throughput and cost rate where the scenarios have them.
        replications: the histories of each. Without it, a separate pilot run chooses their number.
        precision: the pilot aims at intervals within this share of each difference; by default 0.1.
        confidence: the chance that the intervals of all the differences hold together.
        policy: a policy for all scenarios, or a mapping from the names of some to their own.
        seed, engine, workers, cluster, max_seconds, out, progress, rare: as for `simulate`.

    Returns:
        Each scenario's estimates, and the differences.

    Raises:
        RamsimError: for a bad argument or scenario, or scenarios that cover different periods.

    Example:
        >>> designs = {f"{kits} kits": ramsim.load("pump_station", kits=kits) for kits in (0, 3)}
        >>> ramsim.compare(designs, metrics="availability", replications=100, seed=1).best
        {'availability': '3 kits'}
    """
    options = SimulationOptions(confidence, seed, engine, workers, cluster, max_seconds, out, progress, policy, rare)
    if len(named := options.load_named(scenarios)) < 2:
        raise RamsimError("a comparison needs two scenarios or more, or several values such as --set kits=1,2,3")
    require_same_period(named)
    compared = chosen_metrics(metrics, named, options)
    count, precision = checked_replications(replications), checked_precision(precision)
    room = _MOST_VALUES // (len(named) * len({*compared, *PRICED_METRICS}))
    if count is not None and precision is not None:
        raise RamsimError("give replications or precision, not both: the precision chooses the number of histories")
    if count is not None and not 2 <= count <= room:
        raise RamsimError(f"replications is {count:,}; expected 2 to {room:,} for this comparison")
    events = sum(events_per_history(scenario.plant) for scenario in named.values())
    budget = (_STATED_EVENTS if precision else _DEFAULT_EVENTS) / (_SIMPY_SLOWDOWN if options.engine == "simpy" else 1)
    most = count or min(int(np.clip(budget / events, 2 * FEW, room if precision else _MOST_BY_DEFAULT)), room)

    def method(simulator: Simulator) -> Comparison:
        return _PairedRun(simulator, named, compared).run(count, precision, most)

    settings = {"scenarios": named, "metrics": compared, "replications": count, "precision": precision}
    return run_study(Comparison, method, options, settings, events=events / len(named), histories=most * len(named))


class _PairedRun:
    """Runs all the alternatives on the same histories."""

    def __init__(self, simulator: Simulator, scenarios: dict[str, Scenario], metrics: tuple[str, ...]) -> None:
        self._simulator, self._scenarios, self._metrics = simulator, scenarios, metrics
        self._reference, self._pairs = next(iter(scenarios.values())), list(itertools.combinations(scenarios, 2))
        self._confidence = 1 - (1 - simulator.options.confidence) / (len(self._pairs) * len(metrics))  # Bonferroni
        self._cases = {
            name: Case(scenario.plant, simulator.seed, simulator.options.policy_for(scenario, name))
            for name, scenario in scenarios.items()
        }

    def run(self, count: int | None, precision: float | None, most: int) -> Comparison:
        simulator, least = self._simulator, self._simulator.least_histories(self._cases.values())
        if count is None:
            samples = self._samples(max(min(_PILOT, most // 8), FEW, least), _PILOT_START, _PILOT_SHARE)
            count = max(self._histories_for(precision or _DEFAULT_PRECISION, samples, most), least)
        if simulator.stopped_by != "interrupt":  # after which the pilot's own histories are the result
            simulator.planned_events = simulator.events + count * sum(case.events for case in self._cases.values())
            samples = self._samples(count, 0, 1.0)
        run = StudyRun(**simulator.record(replications=next(iter(samples.values())).count))
        levels = {name: {key: self._level(each, key) for key in self._metrics} for name, each in samples.items()}
        differences = self._differences(samples)
        warnings = (*_run_notices(run, count, precision, differences), *self._design_notices(samples, differences))
        return Comparison(self._scenarios, levels, differences, run, warnings)

    def _samples(self, count: int, first: int, share_of_time: float) -> dict[str, Sample]:
        """The same histories of every alternative: `count`, or as many as all had when the time ran out."""
        simulator, kept = self._simulator, (*self._metrics, "failures")
        measurements = {
            name: Measurement(
                replace(case, first=first), simulator.options.rare, partial(kept_values, case.plant, kept)
            )
            for name, case in self._cases.items()
        }
        done = simulator.in_step([simulator.start(each) for each in measurements.values()], count, share_of_time)
        samples = {}
        for name, measurement in measurements.items():
            scenario = self._scenarios[name]
            sample = measurement.sample(self._metrics, simulator.options.confidence, scenario.time_unit)
            scale = time_scale(scenario, self._reference)
            values = {key: each[:done] * scale ** METRICS[key].power_of_time for key, each in sample.values.items()}
            samples[name] = replace(sample, count=done, values=values, time_scale=scale)
        return samples

    def _level(self, sample: Sample, metric: str) -> Estimate:
        if not sample.weighted:
            return pairing.level(sample, metric, self._simulator.options.confidence)
        factor = sample.time_scale ** METRICS[metric].power_of_time
        return Estimate(*(factor * each for each in cells(sample.estimates[metric])))

    def _differences(self, samples: Mapping[str, Sample]) -> tuple[Difference, ...]:
        return tuple(self._difference(samples, metric, *pair) for metric in self._metrics for pair in self._pairs)

    def _difference(self, samples: Mapping[str, Sample], metric: str, baseline: str, other: str) -> Difference:
        found, better = pairing.difference(samples[other], samples[baseline], metric, self._confidence), None
        if found.low > 0 or found.high < 0:
            better = other if (found.mean > 0) == METRICS[metric].higher_is_better else baseline
        values = pairing.paired_values(samples[other], samples[baseline], metric)
        return Difference(
            metric, other, baseline, found, better, pairing.differing(*values), pairing.pairing_gain(*values)
        )

    def _histories_for(self, precision: float, pilot: Mapping[str, Sample], most: int) -> int:
        """Enough histories even if each difference is as small as the pilot allows."""
        size, needed = next(iter(pilot.values())).count, float(_PILOT)
        for found in (each.estimate for each in self._differences(pilot)):
            half_width, least = (found.high - found.low) / 2, max(found.low, -found.high)
            if half_width > 0:
                needed = max(needed, size * (half_width / (precision * least)) ** 2 if least > 0 else most)
        return math.ceil(min(needed, most))

    def _design_notices(self, samples: Mapping[str, Sample], differences: Sequence[Difference]) -> Iterator[Notice]:
        first, *others = samples
        for name in others:
            if not {unit.name for unit in samples[name].plant.units} & {
                unit.name for unit in samples[first].plant.units
            }:
                text = f"{first} and {name} share no unit's name, so they share no luck and pairing gains nothing."
                yield Notice("no_common_units", text)
        unit = self._reference.time_unit
        if any(scenario.time_unit != unit for scenario in self._scenarios.values()):
            yield Notice(
                "time_units_differ", f"The scenarios have different time units; times and rates are given in {unit}."
            )
        seldom = [each for each in differences if each.differing < FEW and each.estimate.high > each.estimate.low]
        if seldom:
            example, more = seldom[0], f" (one of {len(seldom)} such comparisons)" if len(seldom) > 1 else ""
            yield Notice(
                "few_differences",
                f"{example.baseline} and {example.alternative} differ in {example.metric} in only {example.differing} "
                f"of the histories{more}. The interval allows for differences not yet seen.",
            )
        for each in differences:
            pair = samples[each.alternative], samples[each.baseline]
            if notice := pairing.unseen_in_difference_notice(*pair, each.metric, each.estimate, self._confidence):
                yield Notice(notice.code, f"{each.alternative} against {each.baseline}: {notice}")
                break
        for name, sample in samples.items():
            yield from (Notice(each.code, f"{name}: {each}") for each in sample.notices if sample.weighted)
        unseen = [
            name for name, each in samples.items() if not each.exact and (each.values["failures"] > 0).sum() < FEW
        ]
        if unseen:
            advice = "Run more histories." if self._simulator.options.rare else "--rare estimates them."
            yield Notice(
                "few_failures",
                f"Fewer than {FEW} histories had a system failure in {', '.join(unseen)}, so the comparison says "
                f"little about failures. {advice}",
            )


def _run_notices(
    run: StudyRun, planned: int, precision: float | None, differences: Sequence[Difference]
) -> Iterator[Notice]:
    if run.partial:
        yield stop_notice(run.stopped_by, f"after {run.replications:,} of {planned:,} histories")
    if run.replications < FEW:
        yield Notice("few_histories", f"{run.replications} histories are too few for intervals that can be trusted.")
    estimates = [each.estimate for each in differences]
    if precision and (wide := sum(each.high - each.low > 2 * precision * abs(each.mean) for each in estimates)):
        text = f"{wide} of {len(estimates)} differences did not reach the precision; give more replications."
        yield Notice("precision_not_reached", text)
