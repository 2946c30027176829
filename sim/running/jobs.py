"""Many jobs in flight at once, for a study that knows several of its cases at a time.

Jobs are cut into pieces, and consecutive pieces are grouped into tasks of about equal forecast work.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from sim.engines.histories import Engine, SystemTotal
from sim.estimates.moments import Floats
from sim.estimates.quantities import Quantities
from sim.estimates.summary import Summary, power_of_two_within
from sim.model.errors import SimulationError
from sim.model.plant import Plant
from sim.running.event_limit import require_an_end
from sim.running.forecast import events_per_history
from sim.running.runner import HEARTBEAT_SECONDS, largest_piece
from sim.running.workers import Workers

_MOST_PLANTS = 32  # in a task: each has an engine to build and to hold
_TASK_RANGE = 4  # a task has from a quarter to four times the workers' `first_piece_events`


@dataclass(frozen=True)
class Job:
    """The first `count` histories of a seed: at least one."""

    plant: Plant
    seed: int
    count: int
    summarised: bool

    @cached_property
    def events_each(self) -> float:
        return events_per_history(self.plant)


@dataclass(frozen=True)
class Measured:
    quantities: Quantities
    totals: Floats  # shaped (histories, SystemTotal)
    summary: Summary  # empty unless the job asked for it


@dataclass(frozen=True)
class _Piece:
    job: Job
    quantities: Quantities
    first: int
    count: int


_Digest = tuple[Floats, Summary | None] | SimulationError


def run_jobs(
    workers: Workers, jobs: Sequence[Job], heartbeat: Callable[[], None]
) -> Generator[Measured | SimulationError, None, None]:
    """Yield for each job, in order, what was measured or why it cannot be run.

    `heartbeat` is called about ten times a second or more. If it raises, or this is closed, the work is abandoned.
    """
    done = 0
    while done < len(jobs):
        events = sum(job.count * job.events_each for job in jobs[done:])
        done += yield from _until_one_fails(workers.suited_to(events), jobs[done:], events, heartbeat)


def _until_one_fails(
    workers: Workers, jobs: Sequence[Job], events: float, heartbeat: Callable[[], None]
) -> Generator[Measured | SimulationError, None, int]:
    """Returns how many jobs it answered. Stopping spares the other pieces of a failed job, which may take long."""
    usual = workers.first_piece_events
    size = min(max(events / workers.lookahead, usual / _TASK_RANGE), usual * _TASK_RANGE)
    tasks = _grouped((piece for job in jobs for piece in _pieces(job, size)), size)
    flying: deque[tuple[list[_Piece], Future[list[_Digest]]]] = deque()
    done, totals, summary = 0, [], Summary()
    try:
        while True:
            while len(flying) < workers.lookahead and (task := next(tasks, None)):
                plants = [piece.job.plant for at, piece in enumerate(task) if not (at and piece.first)]
                flying.append((task, workers.submit(partial(_run_task, task), *plants)))
            if not flying:
                return done
            if wait([flying[0][1]], HEARTBEAT_SECONDS).done:
                task, future = flying.popleft()
                for piece, digest in zip(task, future.result(), strict=False):
                    if isinstance(digest, SimulationError):
                        yield digest
                        return done + 1
                    totals.append(digest[0])
                    summary = summary.followed_by(digest[1], piece.quantities) if digest[1] else summary
                    if piece.first + piece.count == piece.job.count:
                        yield Measured(piece.quantities, np.concatenate(totals), summary)
                        done, totals, summary = done + 1, [], Summary()
            heartbeat()
    finally:
        if flying:
            workers.abandon()


def _pieces(job: Job, events: float) -> Iterator[_Piece]:
    """For a summary, each size must divide its position, as powers of two that never grow do."""
    quantities, first = Quantities(job.plant), 0
    most = max(int(min(events / job.events_each, largest_piece(quantities))), 1)
    while first < job.count:
        count = min(most, job.count - first)
        count = power_of_two_within(count) if job.summarised else count
        yield _Piece(job, quantities, first, count)
        first += count


def _grouped(pieces: Iterable[_Piece], events: float) -> Iterator[list[_Piece]]:
    task: list[_Piece] = []
    held, plants = 0.0, 0
    for piece in pieces:
        work, is_new = piece.count * piece.job.events_each, not piece.first
        if task and (held + work > events or plants + is_new > _MOST_PLANTS):
            yield task
            task, held, plants = [], 0.0, 0
        held, plants = held + work, plants + (is_new or not task)
        task.append(piece)
    if task:
        yield task


def _run_task(task: Sequence[_Piece], *engines: Engine) -> list[_Digest]:
    """There is an engine for each job. An error is the last digest."""
    digests: list[_Digest] = []
    engine, *later = engines
    for piece in task:
        job, engine = piece.job, later.pop(0) if digests and not piece.first else engine
        try:
            require_an_end(job.plant, job.events_each)
            histories = engine.run(job.seed, piece.first, piece.count)
        except SimulationError as error:
            return [*digests, error]
        summary = Summary.of(histories, piece.quantities, piece.first) if job.summarised else None
        digests.append((histories.rows[:, : len(SystemTotal)].copy(), summary))
    return digests
