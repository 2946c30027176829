"""Hands histories to workers. They are cut into pieces, and consecutive pieces form tasks of about equal work."""

import math
import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial

from sim.engines.histories import Engine, Histories
from sim.engines.simpy import PolicyFailure, SimpyEngine
from sim.estimates.summary import Summary, leaf_size, power_of_two_within
from sim.model.errors import SimulationError
from sim.running.event_limit import require_an_end
from sim.running.interrupts import interrupts_deferred
from sim.running.measurement import Gathered, Measurement
from sim.running.workers import Workers

Goal = tuple[Measurement, int]  # and the count of histories to bring it to

_HEARTBEAT_SECONDS = 0.1
_PIECE_CELLS = 2**20  # bounds the memory of a piece's rows
_TASK_LOG_ENTRIES = 50_000  # and of a task's logs
_MOST_PIECES = 32  # in a task: each may have an engine to build and to hold
_LEAST_TASK = 0.25  # of the workers' `first_piece_events`


@dataclass(frozen=True)
class _Piece:
    """Histories of one case for a worker to simulate. `recipe` is its measurement, without what must stay here."""

    recipe: Measurement
    position: int
    count: int
    returns_log: bool

    @property
    def events(self) -> float:
        return self.count * self.recipe.case.events


@dataclass(frozen=True)
class _Done:
    """What came of a task: of each piece in turn, until any that failed."""

    pieces: list[tuple[Gathered, Histories | None]]
    error: SimulationError | None
    seconds: float
    log_entries: int


_Task = list[tuple[Measurement, _Piece]]


class Scheduler:
    """Runs pieces on workers. How they are cut changes no result, only how promptly the work can stop."""

    def __init__(self, workers: Workers) -> None:
        self.workers = workers
        self._seconds_per_event = self._entries_per_event = 0.0  # of forecast events, in the latest task

    def extend(self, goals: Iterable[Goal]) -> Generator[Measurement | None, None, None]:
        """Meet the goals in order, and yield a measurement each time that it has grown.

        While it waits, this yields None ten times a second. Closing it abandons the work in flight.
        """
        events = _events_left(goals) if isinstance(goals, Sequence) else math.inf
        workers = self.workers.suited_to(events)
        tasks = self._tasks(goals, workers, max(events / workers.lookahead, _LEAST_TASK * workers.first_piece_events))
        flying: deque[tuple[_Task, Future[_Done]]] = deque()
        try:
            while True:
                while len(flying) < workers.lookahead and (task := next(tasks, None)):
                    pieces = [piece for _, piece in task]
                    plants = (piece.recipe.case.plant for piece in pieces)
                    flying.append((task, workers.submit(partial(_run_task, pieces), *plants)))
                if not flying:
                    return
                if wait([flying[0][1]], _HEARTBEAT_SECONDS).done:
                    task, future = flying.popleft()
                    yield from self._collect(task, future.result(), workers)
                else:
                    yield None
        finally:
            if flying:
                workers.abandon()

    def _collect(self, task: _Task, done: _Done, workers: Workers) -> Iterator[Measurement]:
        if not done.error:
            events = sum(piece.events for _, piece in task)
            self._seconds_per_event, self._entries_per_event = done.seconds / events, done.log_entries / events
        for (measurement, _), (gathered, histories) in zip(task, done.pieces, strict=False):
            with interrupts_deferred() if histories else nullcontext():  # the log must hold just what was counted
                if measurement.event_log and histories:
                    measurement.event_log.write(histories)
                measurement.add(gathered)
            yield measurement
        if isinstance(done.error, PolicyFailure) and workers.count > 1:
            case = task[len(done.pieces)][0].case  # a traceback from another process lacks the user's source
            SimpyEngine(case.plant, case.policy).run(case.seed, done.error.history, 1)
        if done.error:
            raise done.error

    def _task_events(self, workers: Workers, most: float) -> float:
        if not self._seconds_per_event:
            return min(workers.first_piece_events, most)
        by_log = _TASK_LOG_ENTRIES / self._entries_per_event if self._entries_per_event else math.inf
        return min(workers.piece_seconds / self._seconds_per_event, by_log, most)

    def _tasks(self, goals: Iterable[Goal], workers: Workers, most: float) -> Iterator[_Task]:
        task: _Task = []
        held, submitted = 0.0, dict[Measurement, int]()
        for measurement, goal in goals:
            recipe = replace(measurement, event_log=None, gathered=Gathered())
            while (position := submitted.get(measurement, measurement.count)) < goal:
                events = self._task_events(workers, most)
                count = _piece_size(measurement, position, min(goal - position, events / measurement.case.events))
                piece = _Piece(recipe, position, count, returns_log=measurement.event_log is not None)
                if task and (held + piece.events > events or len(task) == _MOST_PIECES):
                    yield task
                    task, held = [], 0.0
                task.append((measurement, piece))
                held, submitted[measurement] = held + piece.events, position + count
        if task:
            yield task


def _events_left(goals: Sequence[Goal]) -> float:
    return sum(max(goal - each.count, 0) * each.case.events for each, goal in dict(goals).items())


def _piece_size(measurement: Measurement, position: int, most: float) -> int:
    """A summary takes only pieces whose size is a power of two that divides their position."""
    quantities = measurement.quantities
    most = min(most, max(leaf_size(quantities), _PIECE_CELLS // quantities.width))
    return power_of_two_within(min(most, position & -position or most)) if measurement.summarised else max(int(most), 1)


def _run_task(pieces: Sequence[_Piece], *engines: Engine) -> _Done:
    """Runs on a worker, with an engine for each piece."""
    began, found, entries = time.perf_counter(), list[tuple[Gathered, Histories | None]](), 0
    for piece, engine in zip(pieces, engines, strict=True):
        recipe = piece.recipe
        try:
            histories = _simulate(piece, engine)
        except SimulationError as error:
            return _Done(found, error, 0.0, 0)
        summary = Summary.of(histories, recipe.quantities, piece.position) if recipe.summarised else Summary()
        digests = (recipe.digest(histories, piece.position),) if recipe.digest else ()
        found.append((Gathered(piece.count, summary, digests), histories if piece.returns_log else None))
        entries += 0 if histories.log is None else len(histories.log)
    return _Done(found, None, time.perf_counter() - began, entries)


def _simulate(piece: _Piece, engine: Engine) -> Histories:
    recipe, case = piece.recipe, piece.recipe.case
    if case.policy:
        engine = SimpyEngine(case.plant, case.policy)
    elif not piece.position:
        require_an_end(case.plant, case.events)
    if recipe.forcing:
        from sim.engines.compiled import CompiledEngine

        assert isinstance(engine, CompiledEngine)
        engine = engine.forced(recipe.forcing)
    logged = recipe.logged or piece.returns_log
    return engine.run(case.seed, case.first + piece.position, piece.count, log=logged, controls=recipe.controls)
