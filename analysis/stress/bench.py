"""Cases in, estimates out: the one place where a stress test simulates."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from analysis.stress.cases import Case
from analysis.stress.findings import Outcome, Verdict
from sim import Estimate, Progress
from sim.engines.histories import SystemTotal
from sim.estimates.estimator import Estimator
from sim.estimates.intervals import skewed_mean
from sim.estimates.moments import Floats
from sim.estimates.quantities import Quantities, history_metrics
from sim.estimates.tables import system_metrics
from sim.estimates.warnings import cautions
from sim.model.errors import SimulationError
from sim.model.studies import Limits
from sim.running.forecast import events_per_history, is_random
from sim.running.jobs import Job, Measured, run_jobs
from sim.running.workers import Workers

BATCHES = 16
RATIOS = {"mtbf": ("uptime", "failures"), "mean_outage": ("downtime", "outages")}

_MOST_HISTORIES = 400_000  # in one measurement, whose totals are all held in memory
_EVENTS_TO_SUMMARISE = 10  # what summarising a history costs, in events
_ROUNDING = 1e-12

Stream = tuple[int, ...]


@dataclass(frozen=True)
class Sample:
    """Batch i of two samples from one stream holds the same histories, so they can be paired."""

    case: Case
    count: int
    batches: Mapping[str, Floats]
    estimates: Mapping[str, Estimate]
    cautions: tuple[str, ...]

    def verdict(self, metric: str) -> Verdict:
        return judge(self.estimates[metric], self.case.limits[metric])

    def margin(self, metric: str) -> float:
        """How far the estimate lies within its limits; negative outside them."""
        least, most = _range_of(self.case.limits[metric])
        mean = self.estimates[metric].mean
        return min(mean - least, most - mean)

    def outcome(self, changes: Mapping[str, Estimate] | None = None) -> Outcome:
        verdicts = {name: self.verdict(name) for name in self.case.limits}
        return Outcome(self.case.label, self.case.parameters, self.estimates, changes or {}, verdicts, self.count)


def judge(estimate: Estimate, limits: Limits) -> Verdict:
    least, most = _range_of(limits)
    if least <= estimate.low and estimate.high <= most:
        return "holds"
    return "fails" if estimate.high < least or estimate.low > most else "undecided"


def _range_of(limits: Limits) -> tuple[float, float]:
    return -math.inf if limits.min is None else limits.min, math.inf if limits.max is None else limits.max


def work_of(case: Case) -> float:
    return events_per_history(case.plant) + _EVENTS_TO_SUMMARISE


def affordable(work: float, cases: Iterable[Case], times: float = 1.0) -> int:
    """The histories that this work buys, if each case is measured so many `times`."""
    count = work / (times * sum(map(work_of, cases)))
    return BATCHES * max(int(min(count, _MOST_HISTORIES)) // BATCHES, 1)


@dataclass
class Bench:
    workers: Workers
    metrics: Sequence[str]
    seed: int
    confidence: float
    time_unit: str
    budget: float  # in forecast events
    progress: Callable[[Progress], object] | None

    def __post_init__(self) -> None:
        self.histories = self.cases = 0
        self.warnings: list[str] = []
        self._work = self._reported = 0.0
        self._began = time.monotonic()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def generator(self, *stream: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=stream))

    def measure(self, case: Case, stream: Stream, count: int) -> Sample:
        return self.measure_all([(case, stream)], count)[0]

    def measure_all(self, cases: Sequence[tuple[Case, Stream]], count: int, *, intervals: bool = True) -> list[Sample]:
        """Cases on one stream share their histories; those on different streams share none."""
        jobs = [
            Job(case.plant, self._seed_of(stream), count if is_random(case.plant) else 1, intervals)
            for case, stream in cases
        ]
        samples = []
        with closing(run_jobs(self.workers, jobs, self._report)) as answers:
            for (case, _), answer in zip(cases, answers, strict=True):
                if isinstance(answer, SimulationError):
                    raise SimulationError(f"{case.label}: {answer}") from answer
                samples.append(self._sample(case, answer))
        return samples

    def _seed_of(self, stream: Stream) -> int:
        return int(self.generator(*stream).integers(2**48))

    def _sample(self, case: Case, measured: Measured) -> Sample:
        quantities, count, certain = measured.quantities, len(measured.totals), not is_random(case.plant)
        self.histories, self.cases = self.histories + count, self.cases + 1
        self._work += count * work_of(case)
        self._report()
        batches = _batches(quantities, np.concatenate([measured.totals] * (BATCHES if certain else 1)), self.metrics)
        if not measured.summary.count:
            return Sample(case, count, batches, {}, ())
        estimator = Estimator(measured.summary, quantities, self.confidence, exact=certain)
        found = system_metrics(estimator)
        notes = tuple(cautions(estimator, found, self.time_unit))
        found = _unseen_ratios(found, quantities.span, certain) | found
        return Sample(case, count, batches, {name: found[name] for name in self.metrics}, notes)

    def difference(self, a: Sample, b: Sample, metric: str) -> Estimate:
        """a − b, paired."""
        ours, theirs = a.estimates[metric], b.estimates[metric]
        mean, gaps = ours.mean - theirs.mean, a.batches[metric] - b.batches[metric]
        # Batches that all differ alike say nothing of the rare history in which the two would part.
        if np.ptp(gaps) > _ROUNDING * abs(ours.mean) and math.inf not in (ours.high, theirs.high):
            return self.mean_of(gaps - gaps.mean() + mean)
        down = math.hypot(ours.mean - ours.low, theirs.high - theirs.mean)
        up = math.hypot(ours.high - ours.mean, theirs.mean - theirs.low)
        return Estimate(mean, mean - down, mean + up, math.hypot(ours.std_error, theirs.std_error))

    def mean_of(self, values: Floats) -> Estimate:
        """The mean of independent values."""
        gaps, count = values - values.mean(), len(values)
        mean, squares, cubes = np.array([[values.mean()], [(gaps**2).sum()], [(gaps**3).sum()]])
        return skewed_mean(mean, squares, cubes, count, self.confidence, freedom=count - 1, counted=True).single()

    def _report(self) -> None:
        if self.progress and self.seconds >= self._reported:
            self._reported = self.seconds + 0.1
            self.progress(Progress("simulating", self.histories, min(self._work / self.budget, 1.0), self.seconds))


def _unseen_ratios(found: Mapping[str, Estimate], span: float, certain: bool) -> dict[str, Estimate]:
    """What can be said of the ratios when no failure, or no outage, was seen."""
    least = found["availability"].low * span / (found["failures"].high or 1.0)
    unknown = 0.0 if certain else math.inf
    return {"mtbf": Estimate(least, least, math.inf, math.inf), "mean_outage": Estimate(0.0, 0.0, unknown, unknown)}


def _batches(quantities: Quantities, totals: Floats, metrics: Iterable[str]) -> dict[str, Floats]:
    """For a ratio R = x̄/ȳ the values are R + (x − R·y)/ȳ, which vary as R does."""
    values = history_metrics(quantities.plant, totals)
    values |= {"uptime": quantities.span - values["downtime"], "outages": totals[:, SystemTotal.OUTAGES]}

    def batched(name: str) -> Floats:
        if name not in RATIOS:
            return np.asarray(values[name].reshape(BATCHES, -1).mean(axis=1))
        x, y = map(batched, RATIOS[name])
        events = max(y.mean(), 0.5 / len(totals))
        residuals = x - x.mean() / events * y
        return np.asarray((x.mean() + residuals - residuals.mean()) / events)

    return {name: batched(name) for name in metrics}
