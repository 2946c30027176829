"""Deciding claims by simulation, with an equivalence test.

A claim is confirmed when the interval for the truth lies within its tolerance, and refuted when it lies wholly
outside. Either is wrong only if an interval misses the truth. That chance is shared equally among the claims, and
within a claim among the looks (see `trial`).
"""

from __future__ import annotations

import json
import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace

from analysis.validate.evidence import metric_names
from analysis.validate.result import Finding, Validation, Verdict
from analysis.validate.tolerance import Tolerance
from analysis.validate.trial import FIRST_LOOK, Trial
from sim import Estimate, Progress, RamsimError, Scenario
from sim.model.errors import unknown
from sim.running import arguments
from sim.running.choice import compiled_is_ready
from sim.running.runner import Runner
from sim.running.workers import Cluster, Workers, start_workers

__all__ = ["DEFAULT_SECONDS", "Claim", "Finding", "Validation", "decide"]

DEFAULT_SECONDS = 30.0

_REPORT_SECONDS = 0.1
_ROUNDING = 1e-12  # relative; of a value that has no spread


@dataclass(frozen=True)
class Claim:
    """The true `metric` of `scenario` is within `tolerance` of `claimed`. `printed` and `formula` are only shown."""

    id: str
    text: str
    scenario: Scenario
    metric: str
    claimed: float
    tolerance: float | str  # a distance, or a percentage such as "5%"
    printed: float | None = None
    formula: float | None = None
    parameters: Mapping[str, float] = field(default_factory=dict)
    error_bound: float = 0.0  # of `claimed`; a verdict must hold for every value within it
    most_histories: float = math.inf  # for a claim that is known to be too fine to confirm
    least_histories: int = 0  # so that an easy verdict still comes with a narrow interval

    def __post_init__(self) -> None:
        require_metric(self.metric, self.scenario)
        if not math.isfinite(self.claimed):
            raise RamsimError(f"the claim {self.id} is {self.claimed}; expected a finite number")

    @property
    def distance(self) -> float:
        """The tolerance in the metric's own unit."""
        return Tolerance.of(self.tolerance).about(self.metric, self.claimed)

    def verdict(self, truth: Estimate) -> Verdict:
        nearest = max(truth.low - self.claimed, self.claimed - truth.high)
        farthest = max(truth.high - self.claimed, self.claimed - truth.low)
        rounding = _ROUNDING * abs(self.claimed) if truth.low == truth.high else 0.0
        if farthest + self.error_bound <= self.distance + rounding:
            return "confirmed"
        return "refuted" if nearest - self.error_bound > self.distance + rounding else "inconclusive"


def require_metric(metric: object, scenario: Scenario) -> None:
    if metric not in (names := metric_names(scenario.plant)):
        raise RamsimError(f"cannot test a claim on an {unknown('metric', metric, names)}")


def decide(
    claims: Iterable[Claim],
    *,
    confidence: float = 0.95,
    seed: int | None = None,
    engine: str = "auto",
    workers: int | None = None,
    cluster: Cluster | None = None,
    max_seconds: float | None = DEFAULT_SECONDS,
    progress: Callable[[Progress], object] | None = None,
) -> Validation:
    """A finding for each claim, in order. Claims on equal scenarios share their histories.

    Undecided scenarios share the time equally. Ctrl-C leaves what is undecided inconclusive.
    """
    confidence, seed = arguments.checked_confidence(confidence), arguments.checked_seed(seed)
    engine, workers = arguments.checked_engine(engine), arguments.checked_workers(workers)
    limit = arguments.checked_seconds(max_seconds) or DEFAULT_SECONDS
    if progress is not None and not callable(progress):
        raise RamsimError(f"progress is {progress!r}; expected a function that takes a Progress")
    if engine == "auto":  # how many histories a verdict takes is unknown, and often millions
        engine = "compiled"
    hearing = _Hearing(list(claims), limit, progress)
    if progress is not None and engine == "compiled" and not compiled_is_ready():
        progress(Progress("compiling"))
    with closing(start_workers(engine, workers, cluster)) as pool:
        stopped_by = hearing.run(pool, seed, 1 - confidence)
    return Validation(
        findings=tuple(hearing.findings),
        confidence=confidence,
        seed=seed,
        engine=engine,
        replications=hearing.replications,
        seconds=hearing.seconds,
        max_seconds=limit if math.isfinite(limit) else None,
        stopped_by=stopped_by,
        warnings=_warnings(hearing.findings, stopped_by, limit),
    )


class _Hearing:
    def __init__(self, claims: Sequence[Claim], limit: float, progress: Callable[[Progress], object] | None) -> None:
        self.findings = [_unheard(claim) for claim in claims]
        self.seconds = 0.0
        self._claims = claims
        self._limit = limit
        self._progress = progress
        self._open: dict[Trial, list[int]] = {}  # the positions of the undecided claims
        self._began = self._reported = 0.0

    @property
    def replications(self) -> int:
        return sum(trial.summary.count for trial in self._open)

    def run(self, pool: Workers, seed: int, error: float) -> str:
        """Returns what stopped it."""
        for positions in _by_scenario(self._claims):
            runner = Runner(self._claims[positions[0]].scenario.plant, pool)
            self._open[Trial(runner, seed, error / len(self._claims))] = positions
        self._began = time.perf_counter()
        try:
            while waiting := [trial for trial, positions in self._open.items() if positions]:
                if self._is_over():
                    return "time"
                trial = min(waiting, key=lambda each: each.seconds)
                if (metrics := trial.take_turn(self._is_over)) is not None:
                    self._open[trial] = [at for at in self._open[trial] if self._stays_open(at, trial, metrics)]
        except KeyboardInterrupt:
            if not self.replications:
                raise
            return "interrupt"
        finally:
            self.seconds = time.perf_counter() - self._began
        return "decided"

    def _stays_open(self, position: int, trial: Trial, metrics: Mapping[str, Estimate]) -> bool:
        claim, count = self._claims[position], trial.summary.count
        truth = metrics.get(claim.metric)
        verdict: Verdict = claim.verdict(truth) if truth else "unverifiable" if trial.exact else "inconclusive"
        self.findings[position] = replace(
            self.findings[position],
            simulated=truth,
            verdict=verdict,
            reason=_reason(claim, truth, verdict),
            replications=count,
        )
        wanted = claim.most_histories if verdict == "inconclusive" else claim.least_histories
        return not trial.exact and count < wanted

    def _is_over(self) -> bool:
        seconds = time.perf_counter() - self._began
        if self._progress is not None and seconds >= self._reported + _REPORT_SECONDS:
            self._reported = seconds
            decided = 1 - sum(map(len, self._open.values())) / len(self._claims)
            fraction = min(max(decided, seconds / self._limit), 1.0)
            self._progress(Progress("simulating", self.replications, fraction, seconds))
        return seconds >= self._limit


def _by_scenario(claims: Sequence[Claim]) -> Iterable[list[int]]:
    groups: dict[str, list[int]] = {}
    for position, claim in enumerate(claims):
        groups.setdefault(json.dumps(claim.scenario.to_dict()), []).append(position)
    return groups.values()


def _unheard(claim: Claim) -> Finding:
    return Finding(
        id=claim.id,
        text=claim.text,
        printed=claim.printed,
        formula=claim.formula,
        simulated=None,
        tolerance=claim.distance,
        verdict="inconclusive",
        reason=f"the run ended before the first {FIRST_LOOK} histories",
        parameters=claim.parameters,
        metric=claim.metric,
        claimed=claim.claimed,
    )


def _reason(claim: Claim, truth: Estimate | None, verdict: Verdict) -> str:
    if truth is None:
        return f"no history had the outage that {claim.metric} needs"
    if verdict == "confirmed":
        return "the whole interval is within the tolerance"
    if verdict == "refuted":
        side, gap = ("above", truth.low - claim.claimed)
        if truth.high < claim.claimed:
            side, gap = ("below", claim.claimed - truth.high)
        return f"the truth is {side} the claim by {gap:.3g} or more"
    if claim.distance == 0:
        return "a percentage of this value is no tolerance at all; give an absolute one"
    if claim.distance <= claim.error_bound:
        return "the error bound of the exact value is as large as the tolerance"
    if math.isfinite(claim.most_histories):
        return "too rare to confirm by simulation at this tolerance"
    if truth.high - truth.low > 2 * claim.distance:
        return "the interval is still wider than the tolerance"
    return "the interval covers an edge of the tolerance"


def _warnings(findings: Sequence[Finding], stopped_by: str, limit: float) -> tuple[str, ...]:
    undecided = sum(finding.verdict == "inconclusive" for finding in findings)
    if not undecided:
        return ()
    left = f"{undecided:,} of {len(findings):,} undecided, which is not confirmed"
    if stopped_by == "time":
        return (f"The limit of {limit:g} s left {left}. Raise --max-seconds, or widen the tolerance.",)
    return (f"The run was interrupted with {left}.",) if stopped_by == "interrupt" else ()
