"""One run on one engine: gathers pieces until the goal is met, the time is up or the user interrupts."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial

from sim.engines.histories import Histories
from sim.engines.simpy import watched_by
from sim.estimates.estimator import Estimator
from sim.estimates.quantities import Quantities
from sim.estimates.summary import Summary
from sim.model.errors import SimulationError
from sim.running.checkpoint import Checkpoint, Stage
from sim.running.event_log import EventLog
from sim.running.progress import Progress
from sim.running.runner import Runner
from sim.running.stopping import Goal, Precision

GRACE_SECONDS = 5.0  # beyond a time limit, for the first history

_REPORT_SECONDS = 0.1
_TRIAL_SECONDS = 0.3  # a forecast from less is mostly noise


class TooSlow(Exception):
    """The run is forecast to take longer than it was allowed."""


class _TimeIsUp(Exception):
    """Ends a SimPy history that runs in this thread."""


class Replication:
    """A run that goes on from an `earlier` stage has the whole time limit anew."""

    def __init__(
        self,
        runner: Runner,
        goal: Goal,
        seed: int,
        confidence: float,
        checkpoint: Checkpoint | None = None,
        earlier: Stage | None = None,
    ) -> None:
        self.runner = runner
        self.goal = goal
        self.seed = seed
        self.confidence = confidence
        self.seconds = 0.0
        self._checkpoint = checkpoint
        self._earlier = earlier or Stage(seed, runner.workers.engine, 0.0, Summary())
        self.summary = self._earlier.summary

    @property
    def stage(self) -> Stage:
        return Stage(self.seed, self.runner.workers.engine, self._earlier.seconds + self.seconds, self.summary)

    @property
    def advanced(self) -> bool:
        return self.summary.count > self._earlier.summary.count

    def run(
        self,
        log: EventLog | None,
        progress: Callable[[Progress], object] | None,
        patience: float,
        *,
        firm: bool = False,
    ) -> str:
        """Returns what stopped it. Raises `TooSlow` if the rest would take more than `patience` seconds.

        Unless the time limit is `firm`, the first history may take as long as it needs.
        """
        runner = self.runner
        digest = partial(_summary_and_log, runner.quantities)
        if self.summary.count:
            if log is not None:
                self._log_earlier_histories(log)
            if reason := self._reason_to_stop(grown=True):
                return reason
        began, reported = time.perf_counter() - runner.workers.start_up_seconds, 0.0

        def watch() -> None:
            self.seconds = time.perf_counter() - runner.workers.start_up_seconds - began
            if self.advanced and self.seconds >= self.goal.seconds:
                raise _TimeIsUp
            if firm and self.seconds >= self.goal.seconds + GRACE_SECONDS:
                raise SimulationError(
                    f"no history had ended {GRACE_SECONDS:g} s after the time limit of {self.goal.seconds:g} s. Raise "
                    "--max-seconds, shorten the horizon, or look for a life or interval that is far too short."
                )

        pieces = runner.pieces(self.seed, self.goal.stops(), digest, done=self.summary.count, log=log is not None)
        with watched_by(watch), closing(pieces):
            try:
                for piece in pieces:
                    self.seconds = time.perf_counter() - runner.workers.start_up_seconds - began
                    if piece is not None:
                        self._add(*piece, log)
                    if reason := self._reason_to_stop(grown=piece is not None):
                        return reason
                    if not self.advanced:
                        watch()
                    elif piece is not None and self._checkpoint and self._checkpoint.is_due(self.stage.seconds):
                        self._checkpoint.save(self.stage)
                    if self.seconds >= reported + _REPORT_SECONDS and (progress or patience < math.inf):
                        reported = self.seconds
                        self._report(progress, patience)
            except _TimeIsUp:
                return "time"
            except KeyboardInterrupt:
                if self.summary.count == 0:
                    raise
                return "interrupt"
        return "replications"

    def precision(self) -> Precision:
        return Precision.of(Estimator(self.summary, self.runner.quantities, self.confidence))

    def _log_earlier_histories(self, log: EventLog) -> None:
        """A checkpoint holds no events, so its histories are simulated again for them."""
        digest = partial(_summary_and_log, self.runner.quantities)
        with closing(self.runner.pieces(self.seed, [self.summary.count], digest, log=True)) as pieces:
            for piece in pieces:
                if piece is not None and piece[1] is not None:
                    log.write(piece[1])

    def _add(self, piece: Summary, entries: Histories | None, log: EventLog | None) -> None:
        summary = self.summary.followed_by(piece, self.runner.quantities)
        if log is None or entries is None:
            self.summary = summary
            return
        with _interrupts_deferred():  # the log must hold exactly the histories that were counted
            log.write(entries)
            self.summary = summary

    def _reason_to_stop(self, *, grown: bool) -> str | None:
        goal, count = self.goal, self.summary.count
        judged = grown and (goal.is_look(count) or count == goal.replications)
        if judged and goal.precision is not None and self.precision().meets(goal.precision):
            return "precision"
        if count == goal.replications:
            return "replications"
        return "time" if self.advanced and self.seconds >= goal.seconds else None

    def _report(self, progress: Callable[[Progress], object] | None, patience: float) -> None:
        goal, count = self.goal, self.summary.count
        precision = self.precision() if count else None
        needed = goal.replications or math.inf
        if goal.precision is not None and precision is not None:
            needed = min(needed, max(goal.first_look, precision.histories_for(goal.precision, count)))
        fraction = min(max(count / needed, self.seconds / goal.seconds), 1.0)
        if self.seconds >= _TRIAL_SECONDS and count and self.seconds * (1 - fraction) > patience * fraction:
            raise TooSlow
        if progress is not None:
            progress(Progress("simulating", count, fraction, self.seconds, precision.value if precision else None))


def _summary_and_log(quantities: Quantities, histories: Histories, position: int) -> tuple[Summary, Histories | None]:
    return Summary.of(histories, quantities, position), None if histories.log is None else histories


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread() or not callable(signal.getsignal(signal.SIGINT)):
        yield
        return
    received: list[int] = []
    previous = signal.signal(signal.SIGINT, lambda number, _: received.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if received:
        signal.raise_signal(signal.SIGINT)
