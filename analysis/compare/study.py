"""Running the alternatives on the same histories, whose number is fixed before the first of them is seen."""

from __future__ import annotations

import itertools
import math
import os
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

import sim
from analysis.compare import pairing
from analysis.compare.metrics import HIGHER_IS_BETTER, chosen_metrics, conversion, outage_prices, require_same_period
from analysis.compare.pairing import Sample
from analysis.compare.result import Comparison, ComparisonRun, Difference
from sim import Progress, RamsimError, Scenario
from sim.estimates.intervals import FEW
from sim.estimates.moments import Floats
from sim.running import arguments
from sim.running.choice import choose_engine, compiled_is_ready
from sim.running.forecast import events_per_history, is_random
from sim.running.runner import Runner
from sim.running.stopping import Goal
from sim.running.workers import Cluster, Workers, start_workers

Source = Scenario | str | os.PathLike[str]

_DEFAULT_PRECISION = 0.1
_DEFAULT_EVENTS = 3e7  # forecast, over all alternatives
_STATED_EVENTS = 6e8
_BLOCK_EVENTS = 1e6  # between looks at the clock
_SIMPY_SLOWDOWN = 100
_MOST_VALUES = 2**26
_MOST_BY_DEFAULT = 500_000
_PILOT = 2000
_PILOT_START = 2**40  # the pilot's histories are none of those that are reported


def compare(
    scenarios: Mapping[str, Source] | Sequence[Source],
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
    progress: Callable[[Progress], None] | None = None,
) -> Comparison:
    """Estimate the difference between each pair of scenarios, on common random numbers.

    All the differences' intervals hold together with the chance `confidence`. Without `replications`, a separate pilot
    run chooses their number, aiming at intervals within `precision` (by default 0.1) of each difference.
    """
    named = _named(scenarios)
    require_same_period(named)
    compared = chosen_metrics(metrics, named)
    count, precision = arguments.checked_replications(replications), arguments.checked_precision(precision)
    confidence, seed = arguments.checked_confidence(confidence), arguments.checked_seed(seed)
    engine, workers = arguments.checked_engine(engine), arguments.checked_workers(workers)
    seconds = arguments.checked_seconds(max_seconds) or math.inf
    study = _Study(named, compared, confidence, seed, progress or (lambda _: None))
    if count is not None and precision is not None:
        raise RamsimError("give replications or precision, not both: the precision chooses the number of histories")
    if count is not None and not 2 <= count <= study.most:
        raise RamsimError(f"replications is {count:,}; expected 2 to {study.most:,} for this comparison")

    budget = (_STATED_EVENTS if precision else _DEFAULT_EVENTS) / (_SIMPY_SLOWDOWN if engine == "simpy" else 1)
    most = count or int(np.clip(budget / study.events, 2 * FEW, study.most if precision else _MOST_BY_DEFAULT))
    if engine == "auto":
        goal = Goal(most * len(named), None, math.inf, stated=True)
        engine = choose_engine(study.reference.plant, goal, workers).engine
    if engine == "compiled" and not compiled_is_ready():
        study.progress(Progress("compiling"))
    with closing(start_workers(engine, workers, cluster)) as pool:
        began = time.perf_counter()
        if count is None:
            pilot = study.sample(pool, max(min(_PILOT, most // 8), FEW), _PILOT_START, began + seconds / 4)
            count = study.histories_for(precision or _DEFAULT_PRECISION, pilot, min(most, study.most))
        samples = study.sample(pool, count, 0, began + seconds)
        run = ComparisonRun(engine, seed, _size(samples), confidence, time.perf_counter() - began)
    differences = study.differences(samples)
    levels = {name: {key: pairing.level(each, key, confidence) for key in compared} for name, each in samples.items()}
    warnings = (*_run_warnings(run, count, precision, differences), *_design_warnings(samples, differences))
    return Comparison(named, levels, differences, run, warnings)


class _Study:
    def __init__(
        self,
        scenarios: dict[str, Scenario],
        metrics: tuple[str, ...],
        confidence: float,
        seed: int,
        progress: Callable[[Progress], None],
    ) -> None:
        self.scenarios, self.metrics, self.seed, self.progress = scenarios, metrics, seed, progress
        self.reference = next(iter(scenarios.values()))
        self.pairs = list(itertools.combinations(scenarios, 2))
        self.confidence_of_each = 1 - (1 - confidence) / (len(self.pairs) * len(metrics))  # Bonferroni
        self.kept = tuple(dict.fromkeys([*metrics, *outage_prices(self.reference.plant)]))
        self.most = _MOST_VALUES // (len(scenarios) * len(self.kept))
        self.events = sum(events_per_history(scenario.plant) for scenario in scenarios.values())

    def sample(self, pool: Workers, count: int, first: int, deadline: float) -> dict[str, Sample]:
        """Ends early at the deadline, with the same histories for every alternative."""
        runners = {name: Runner(scenario.plant, pool) for name, scenario in self.scenarios.items()}
        blocks: dict[str, list[dict[str, Floats]]] = {name: [] for name in runners}
        size = max(2, int(_BLOCK_EVENTS / self.events / (_SIMPY_SLOWDOWN if pool.engine == "simpy" else 1)))
        for done in range(0, count, size):
            self.progress(Progress("simulating", done, 0.0 if first else done / count))
            for name, runner in runners.items():
                values = runner.values(self.seed, min(size, count - done), first=first + done)
                factors = {key: conversion(key, self.scenarios[name], self.reference) for key in self.kept}
                blocks[name].append({key: values[key] * factor for key, factor in factors.items()})
            if time.perf_counter() > deadline:
                break
        return {name: self._joined(name, blocks.pop(name)) for name in runners}

    def _joined(self, name: str, blocks: list[dict[str, Floats]]) -> Sample:
        values = {key: np.concatenate([block[key] for block in blocks]) for key in self.kept}
        return Sample(self.scenarios[name], self.reference, values)

    def differences(self, samples: Mapping[str, Sample]) -> tuple[Difference, ...]:
        return tuple(self._difference(samples, metric, *pair) for metric in self.metrics for pair in self.pairs)

    def _difference(self, samples: Mapping[str, Sample], metric: str, baseline: str, other: str) -> Difference:
        found = pairing.difference(samples[other], samples[baseline], metric, self.confidence_of_each)
        better = None
        if found.low > 0 or found.high < 0:
            better = other if (found.mean > 0) == (metric in HIGHER_IS_BETTER) else baseline
        values = samples[other].values[metric], samples[baseline].values[metric]
        return Difference(
            metric, other, baseline, found, better, pairing.differing(*values), pairing.pairing_gain(*values)
        )

    def histories_for(self, precision: float, pilot: Mapping[str, Sample], most: int) -> int:
        """Enough even if each difference is as small as the pilot allows."""
        size, needed = _size(pilot), float(_PILOT)
        for found in (each.estimate for each in self.differences(pilot)):
            half_width, least = (found.high - found.low) / 2, max(found.low, -found.high)
            if half_width > 0:
                needed = max(needed, size * (half_width / (precision * least)) ** 2 if least > 0 else most)
        return math.ceil(min(needed, most))


def _size(samples: Mapping[str, Sample]) -> int:
    return len(next(iter(samples.values())).values["failures"])


def _named(scenarios: Mapping[str, Source] | Sequence[Source]) -> dict[str, Scenario]:
    if isinstance(scenarios, Scenario | str | os.PathLike) or len(scenarios) < 2:
        raise RamsimError("a comparison needs two scenarios or more, or several values such as --set kits=1,2,3")
    if not isinstance(scenarios, Mapping):
        names = [(each.name or "scenario") if isinstance(each, Scenario) else Path(each).stem for each in scenarios]
        repeats = Counter(names)
        labels = [name if repeats[name] == 1 else f"{name} ({place})" for place, name in enumerate(names, 1)]
        scenarios = dict(zip(labels, scenarios, strict=True))
    return {str(name): each if isinstance(each, Scenario) else sim.load(each) for name, each in scenarios.items()}


def _run_warnings(
    run: ComparisonRun, planned: int, precision: float | None, differences: Sequence[Difference]
) -> Iterator[str]:
    if run.replications < planned:
        yield f"The time limit ended the run after {run.replications:,} of {planned:,} histories."
    if run.replications < FEW:
        yield f"{run.replications} histories are too few for intervals that can be trusted."
    estimates = [each.estimate for each in differences]
    if precision and (wide := sum(each.high - each.low > 2 * precision * abs(each.mean) for each in estimates)):
        yield f"{wide} of {len(estimates)} differences did not reach the precision; give more replications."


def _design_warnings(samples: Mapping[str, Sample], differences: Sequence[Difference]) -> Iterator[str]:
    plants = {name: sample.scenario.plant for name, sample in samples.items()}
    first, *others = plants
    for name in others:
        if not {unit.name for unit in plants[name].units} & {unit.name for unit in plants[first].units}:
            yield f"{first} and {name} share no unit's name, so they share no luck and pairing gains nothing."
    unit = samples[first].scenario.time_unit
    if any(sample.scenario.time_unit != unit for sample in samples.values()):
        yield f"The scenarios have different time units; times and rates are given in {unit}."
    seldom = [each for each in differences if each.differing < FEW and each.estimate.high > each.estimate.low]
    if seldom:
        example, more = seldom[0], f" (one of {len(seldom)} such comparisons)" if len(seldom) > 1 else ""
        yield (
            f"{example.baseline} and {example.alternative} differ in {example.metric} in only {example.differing} of "
            f"the histories{more}. The interval allows for differences not yet seen."
        )
    unseen = [n for n, each in samples.items() if is_random(plants[n]) and (each.values["failures"] > 0).sum() < FEW]
    if unseen:
        yield (
            f"Fewer than {FEW} histories had a system failure in {', '.join(unseen)}, so the comparison says little "
            "about failures. `ramsim run --rare` estimates them for each."
        )
