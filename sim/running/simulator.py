"""The one way to simulate: every study measures its cases here."""

import math
import time
from collections import deque
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from sim.engines.histories import Forcing
from sim.engines.simpy import PolicyFailure, watched_by
from sim.estimates.estimator import Estimator
from sim.estimates.sample import Sample, batch_means, kept_values
from sim.model.errors import SimulationError
from sim.notices import Notice
from sim.running import rare
from sim.running.checkpoint import Checkpoint, digest
from sim.running.choice import compiled_is_ready
from sim.running.fingerprint import policy_digest
from sim.running.measurement import Case, Gathered, Measurement
from sim.running.options import SimulationOptions
from sim.running.progress import Progress
from sim.running.scheduler import Goal, Scheduler
from sim.running.supported_features import require_rare_support
from sim.running.workers import Workers, local_workers

T = TypeVar("T")

GRACE_SECONDS = 5.0  # beyond a time limit, for the first histories

_REPORT_SECONDS = 0.1
_STEP_EVENTS = {"compiled": 1e6, "simpy": 1e4}  # the most work by which measurements that go in step may differ
_TRIAL_SECONDS = 2.0  # a tenth of a compile; forecasts from less are rough, above all those of a sequential test


class TooSlow(Exception):
    """The rest of the study is forecast to take longer than compiling would."""


class _TimeIsUp(Exception):
    """Ends a `stoppable` block."""


class _NoHistory(SimulationError):
    """The time limit has long passed, and the study still has no result."""


@dataclass(frozen=True)
class Keep:
    """What a `Sample` is to hold of some metrics.

    Attributes:
        values: each history's value, which a paired difference needs.
        group: if above 1, each value is the mean of about so many histories. That saves memory, and widens an
            interval where few histories differ.
        batches: the means of so many batches.
        estimates: the estimates and warnings that `simulate` would give. A rare-event run always has them.
        time_unit: for the text of those warnings.
    """

    metrics: Collection[str]
    time_unit: str
    values: bool = False
    batches: int = 0
    estimates: bool = False
    group: int = 1


@dataclass(frozen=True)
class Stage:
    """How far a study had come before this sitting."""

    seed: int
    engine: str
    seconds: float = 0.0
    histories: int = 0


class Simulator:
    """Measures cases on the study's workers, and keeps its clock, its progress reports and its checkpoint.

    Attributes:
        histories, events: simulated so far, with those of earlier sittings. The events are forecast ones.
        planned_events: the work of the whole study, from which progress is told.
        status: gives the `Progress` to report, for a study that knows better than that.
        time_limit: in seconds, for this sitting. It applies within `stoppable` blocks.
        stopped_by: "time" or "interrupt", if that ended the latest `stoppable` block.
        notices: what the user must be told of how it simulated.
        patience: raise `TooSlow` if the rest is forecast to take longer than this.
    """

    def __init__(self, options: SimulationOptions, earlier: Stage, checkpoint: Checkpoint | None = None) -> None:
        self.options, self.seed, self.engine = options, earlier.seed, earlier.engine
        self.histories, self.events, self.planned_events = 0, 0.0, math.inf
        self.status: Callable[[], Progress] = self._usual_status
        self.time_limit, self.patience = options.max_seconds or math.inf, math.inf
        self.stopped_by: str | None = None
        self.notices: dict[Notice, None] = {}
        self.resumed = bool(checkpoint and checkpoint.entries)
        self.advanced = self.forced = False  # whether this sitting has added anything; whether failures were forced
        self._earlier, self._checkpoint = earlier, checkpoint
        self._scheduler: Scheduler | None = None
        self._keys: dict[Measurement, str] = {}
        self._stop_at: tuple[float, Callable[[], bool]] = math.inf, bool
        self._began, self._reported = time.perf_counter(), 0.0
        self._is_replaying = self.resumed

    @property
    def seconds(self) -> float:
        """The time of this sitting, without starting workers, compiling or replaying a checkpoint."""
        start_up = self._scheduler.workers.start_up_seconds if self._scheduler else 0.0
        return 0.0 if self._is_replaying else max(time.perf_counter() - self._began - start_up, 0.0)

    @property
    def worker_count(self) -> int:
        return self._scheduler.workers.count if self._scheduler else 1

    def record(self, **own: object) -> dict[str, Any]:
        """The fields of a `StudyRun`, with the study's `own` added or in their place."""
        return {
            "engine": self.engine if self.histories else None,
            "seed": self.seed,
            "replications": self.histories,
            "confidence": self.options.confidence,
            "seconds": self._earlier.seconds + self.seconds,
            "partial": self.stopped_by is not None,
            "stopped_by": self.stopped_by or "finished",
            "policy": self.options.policy_name,
            "rare": self.options.rare,
            **own,
        }

    def start(self, measurement: Measurement, *purpose: object) -> Measurement:
        """Take on a measurement: give it its forcing in a rare-event run, and any histories in the checkpoint.

        `purpose` tells it from other measurements of the same case there.
        """
        case = measurement.case
        if self.options.rare and not case.is_exact:
            require_rare_support(case.plant)
            forcing = rare.plan_forcing(case.plant, partial(self._pilot, case))
            measurement.forcing, measurement.controls = forcing, measurement.controls and not forcing
            self.forced |= forcing is not None
        if self._checkpoint:
            self._keys[measurement] = key = _key(case, "gathered", *purpose)
            measurement.gathered = self._checkpoint.get(key, Gathered) or measurement.gathered
            self._count(case, measurement.count)
        return measurement

    def extend(self, goals: Iterable[Goal]) -> Generator[Measurement, None, None]:
        """Bring measurements to so many histories, in order, and yield each whenever it has grown.

        The work is in flight together. Closing this abandons it.
        """
        if isinstance(goals, Sequence) and all(measurement.count >= goal for measurement, goal in goals):
            return
        self._end_replay()
        with watched_by(self._check_clock), closing(self._scheduled().extend(goals)) as pieces:
            for measurement in pieces:
                if measurement is not None:
                    self._count(measurement.case, measurement.latest)
                    self.advanced = True
                    if self._checkpoint and measurement in self._keys:
                        self._checkpoint.entries[self._keys[measurement]] = measurement.gathered
                    yield measurement
                self.heartbeat()

    def in_step(self, measurements: Sequence[Measurement], count: int, share_of_time: float = 1.0) -> int:
        """Bring measurements to `count` histories together, in a `stoppable` block. Returns how many all then have."""

        def done() -> int:
            return min(count, *(each.count for each in measurements))

        def goals() -> Iterator[Goal]:
            stop = 0
            while stop < count:
                stop = min(stop + max(min(stop, largest_step), 2), count)
                yield from ((each, stop) for each in measurements)

        largest_step = int(_STEP_EVENTS[self.engine] / sum(each.case.events for each in measurements))
        pieces = self.extend(list(goals()) if count <= largest_step else goals())  # small work is known as such
        with self.stoppable(lambda: done() >= 2, share_of_time), closing(pieces):
            deque(pieces, maxlen=0)
        if done() == count and self.stopped_by == "time":
            self.stopped_by = None
        return done()

    def run_aside(self, measurement: Measurement, count: int) -> None:
        """Simulate histories that are no part of the study's result, and so are neither counted nor kept."""
        with closing(self._scheduled().extend([(measurement, count)])) as pieces:
            for _ in pieces:
                self.heartbeat()

    def samples(
        self, cases: Sequence[Case], count: int | Sequence[int], keep: Keep
    ) -> Generator[Sample | SimulationError, None, None]:
        """Yield for each case, in order, a sample of `count` histories, or the reason why it cannot be run.

        `count` may be one for each case. A case with nothing random gets one history. A rare-event run may need more.
        """
        least = self.least_histories(cases)
        counts = [max(each, least) for each in (count if isinstance(count, Sequence) else [count] * len(cases))]
        asked = list(zip(cases, counts, strict=True))
        keys = [_key(*each, repr(keep)) if self._checkpoint else "" for each in asked]
        saved = [self.recall(key, Sample, plant=c.plant, policy=c.policy) for key, c in zip(keys, cases, strict=True)]
        wanted = [each for each, sample in zip(asked, saved, strict=True) if sample is None]
        with closing(self._measured(wanted, keep)) as answers:
            for key, case, sample in zip(keys, cases, saved, strict=True):
                self.heartbeat()
                if sample:
                    self._count(case, sample.count)
                    self.forced |= sample.weighted
                if isinstance(answer := sample or next(answers), Sample) and not sample:
                    self.remember(key, answer)
                yield answer

    def _measured(self, asked: list[tuple[Case, int]], keep: Keep) -> Generator[Sample | SimulationError, None, None]:
        goals = [(self._for_sample(case, count, keep), 1 if case.is_exact else count) for case, count in asked]
        goals.reverse()  # each is dropped as it is answered, with its histories
        while goals:
            try:
                with closing(self.extend(goals[::-1])) as pieces:
                    while goals:
                        while goals[-1][0].count < goals[-1][1]:
                            next(pieces)
                        yield self._sample(goals.pop()[0], keep)
            except (PolicyFailure, _NoHistory):
                raise
            except SimulationError as error:  # it abandons the later cases too, which then go on
                goals.pop()
                yield error

    def _for_sample(self, case: Case, count: int, keep: Keep) -> Measurement:
        summarised = keep.estimates or case.is_exact or self.options.rare
        values = partial(kept_values, case.plant, tuple(keep.metrics))
        return self.start(Measurement(case, summarised, values), count, repr(keep))

    def _sample(self, measurement: Measurement, keep: Keep) -> Sample:
        sample = measurement.sample(keep.metrics, self.options.confidence, keep.time_unit, batches=keep.batches)
        measurement.gathered = Gathered(measurement.count)
        if self._checkpoint:
            self._checkpoint.entries.pop(self._keys.pop(measurement), None)
        size, values = max(sample.count // keep.group, 1), sample.values if keep.values else {}
        return replace(sample, values={key: batch_means(each, size) for key, each in values.items()})

    def least_histories(self, cases: Iterable[Case]) -> int:
        """The fewest histories from which these cases can be estimated at all."""
        return max((rare.least_histories(case.plant) for case in cases), default=1) if self.options.rare else 1

    def recall(self, key: str, kind: type[T], **given: object) -> T | None:
        """What the study has remembered under this key, in this sitting or an earlier one, if it has a folder."""
        return self._checkpoint.get(key, kind, **given) if self._checkpoint else None

    def remember(self, key: str, value: object) -> None:
        """Keep a dataclass in the checkpoint, if the study has a folder."""
        self._end_replay()
        self.advanced = True
        if self._checkpoint:
            self._checkpoint.entries[key] = value

    @contextmanager
    def stoppable(self, has_result: Callable[[], bool] = lambda: True, share: float = 1.0) -> Iterator[None]:
        """A block that ends early on Ctrl-C, or at this share of the time limit, and then sets `stopped_by`.

        Until the study `has_result`, Ctrl-C goes through, and the time limit waits: for 5 s, if the user set it.
        """
        self.stopped_by, self._stop_at = None, (share * self.time_limit, has_result)
        try:
            yield
        except _TimeIsUp:
            self.stopped_by = "time"
        except KeyboardInterrupt:
            if not has_result():
                raise
            self.stopped_by = "interrupt"
        finally:
            self._stop_at = math.inf, bool

    def heartbeat(self) -> None:
        """Save, report or stop, if it is time to. A study calls this during long work of its own."""
        if self.advanced and self._checkpoint and self._checkpoint.is_due():
            self.save_checkpoint()
        self._check_clock()
        if (seconds := self.seconds) >= self._reported + _REPORT_SECONDS and (
            self.options.progress or self.patience < math.inf
        ):
            self._reported, status = seconds, self.status()
            done = min(max(status.fraction, seconds / self.time_limit), 1.0)
            self.report(replace(status, fraction=done, seconds=seconds))
            if seconds >= _TRIAL_SECONDS and self.histories and seconds * (1 - done) > self.patience * done:
                raise TooSlow

    def report(self, progress: Progress) -> None:
        if self.options.progress:
            self.options.progress(progress)

    def save_checkpoint(self) -> None:
        if self._checkpoint and self._checkpoint.entries:
            stage = Stage(self.seed, self.engine, self._earlier.seconds + self.seconds, self.histories)
            self._checkpoint.save(vars(stage))

    def close(self) -> None:
        if self._scheduler:
            self._scheduler.workers.close()

    def _check_clock(self) -> None:
        seconds, (limit, has_result) = self.seconds, self._stop_at
        # A resumed study always adds something, so that repeating it gets to the end.
        if seconds >= limit and has_result() and (self.advanced or not self.resumed):
            raise _TimeIsUp
        if limit < math.inf and self.options.max_seconds and seconds >= self.time_limit + GRACE_SECONDS:
            ended = "too few histories" if self.histories else "no history"
            raise _NoHistory(
                f"{ended} had ended {GRACE_SECONDS:g} s after the time limit of {self.time_limit:g} s. Raise "
                "--max-seconds, shorten the horizon, or look for a life or interval that is far too short."
            )

    def _usual_status(self) -> Progress:
        return Progress("simulating", self.histories, self.events / self.planned_events)

    def _count(self, case: Case, histories: int) -> None:
        self.histories, self.events = self.histories + histories, self.events + histories * case.events

    def _end_replay(self) -> None:
        if self._is_replaying:
            self._is_replaying, self._began = False, time.perf_counter()

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """A block whose time does not count."""
        before = self.seconds
        try:
            yield
        finally:
            self._began += self.seconds - before
            self._reported = min(self._reported, before)

    def _scheduled(self) -> Scheduler:
        """The workers start only when something has to be simulated."""
        if self._scheduler is None:
            with self.off_the_clock():
                if self.engine == "compiled" and not compiled_is_ready():
                    self.report(Progress("compiling"))
                self._scheduler = Scheduler(start_workers(self.engine, self.options))
        return self._scheduler

    def _pilot(self, case: Case, forcing: Forcing | None, count: int) -> Estimator:
        pilot = Measurement(replace(case, first=rare.PILOT_START), forcing=forcing)
        self.run_aside(pilot, count)
        return pilot.estimator(0.95)


def start_workers(engine: str, options: SimulationOptions) -> Workers:
    """Workers on this machine, or on the cluster that the options name."""
    if options.cluster is None:
        return local_workers(engine, options.workers)
    from sim.running.cluster.workers import ClusterWorkers

    return ClusterWorkers(engine, options.workers, options.cluster)


def _key(case: Case, *more: object) -> str:
    """A case's name in the checkpoint. A policy can read parameters that the plant does not show."""
    policy = case.policy and (policy_digest(case.policy.function), repr(case.policy.scope.parameters))
    return digest([repr(case.plant), case.seed, case.first, policy, *more])[:32]
