"""Running a range of a plant's histories on workers. For many plants at once, see `jobs`."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import Future, wait
from contextlib import closing
from functools import partial
from typing import TypeVar

import numpy as np

from sim.engines.histories import Engine, Forcing, Histories, SystemTotal
from sim.engines.simpy import Policy, PolicyFailure, SimpyEngine
from sim.estimates.moments import Floats
from sim.estimates.quantities import Quantities, history_metrics
from sim.estimates.summary import Summary, leaf_size, power_of_two_within
from sim.model.plant import Plant
from sim.running.event_limit import require_an_end
from sim.running.forecast import events_per_history
from sim.running.policies import require_simpy
from sim.running.workers import Workers

T = TypeVar("T")

_PIECE_CELLS = 2**20  # bounds the memory of a piece's rows
_PIECE_LOG_EVENTS = 50_000  # and of its log
HEARTBEAT_SECONDS = 0.1


class Runner:
    """Runs one plant. Many runners can use the same workers, one after another.

    with closing(start_workers("compiled")) as workers:
        gain = Runner(a, workers).values(seed, 1000)["cost"] - Runner(b, workers).values(seed, 1000)["cost"]

    A `policy` is made with `Policy.of(function, scenario)`, and needs SimPy workers. `forcing` needs compiled ones.
    """

    def __init__(
        self,
        plant: Plant,
        workers: Workers,
        policy: Policy | None = None,
        forcing: Forcing | None = None,
        *,
        controls: bool = False,
    ) -> None:
        if policy:
            require_simpy(workers.engine)
        self.policy = policy
        self.forcing = forcing
        self.controls = controls  # whether summaries get control variates
        self.plant = plant
        self.workers = workers
        self.quantities = Quantities(plant, weighted=forcing is not None)
        self._largest_piece = largest_piece(self.quantities)
        self._forecast = events_per_history(plant)
        self._seconds_each: float | None = None  # of a history, once a piece has been timed
        self._entries_each = 0.0  # in its log

    def summary(self, seed: int, count: int, *, first: int = 0, after: Summary | None = None) -> Summary:
        """Summarise `count` histories from number `first`. `after` is a summary of the earliest of them."""
        summary = after or Summary()
        digest = partial(_summarise, self.quantities)
        with closing(self.pieces(seed, [count], digest, first=first, done=summary.count)) as pieces:
            for piece in pieces:
                if piece is not None:
                    summary = summary.followed_by(piece, self.quantities)
        return summary

    def values(self, seed: int, count: int, *, first: int = 0) -> dict[str, Floats]:
        """Each metric's value in each of `count` histories from number `first`, for paired comparisons."""
        with closing(self.pieces(seed, [count], _system_totals, first=first)) as pieces:
            totals = [piece for piece in pieces if piece is not None]
        return history_metrics(self.plant, np.concatenate([np.empty((0, len(SystemTotal))), *totals]))

    def pieces(
        self,
        seed: int,
        stops: Iterable[int],
        digest: Callable[[Histories, int], T],
        *,
        first: int = 0,
        done: int = 0,
        log: bool = False,
    ) -> Generator[T | None, None, None]:
        """Yield `digest(histories, position)`, called on a worker, for piece after piece in order.

        Positions count from history `first` and begin at `done`. A piece ends at each of the ascending `stops`, and
        its size is a power of two that divides its position. While it waits, this yields None ten times a second.
        Closing it abandons the work in flight.
        """
        if not self.policy:
            require_an_end(self.plant, self._forecast)
        histories = max(stops, default=0) - done if isinstance(stops, Sequence) else math.inf
        workers = self.workers.suited_to(histories * self._forecast)
        flying: deque[Future[tuple[T, float, float]]] = deque()
        try:
            for stop in stops:
                while done < stop:
                    count = self._next_size(workers, done, stop)
                    work = partial(_run_piece, digest, seed, first, done, count, log, self.controls)
                    if self.policy:
                        work = partial(_under_policy, work, self.policy)
                    if self.forcing:
                        work = partial(_with_forcing, work, self.forcing)
                    flying.append(workers.submit(work, self.plant))
                    done += count
                    while len(flying) >= workers.lookahead:
                        yield self._collect(flying)
            while flying:
                yield self._collect(flying)
            return
        except PolicyFailure as error:
            failure = error
        finally:
            if flying:
                workers.abandon()
        if workers.count > 1:  # a traceback from another process lacks the user's source, so fail again here
            SimpyEngine(self.plant, self.policy).run(seed, failure.history, 1)
        raise failure

    def _next_size(self, workers: Workers, done: int, stop: int) -> int:
        if self._seconds_each is None:
            size = workers.first_piece_events / self._forecast
        else:
            size = workers.piece_seconds / max(self._seconds_each, 1e-9)
        if self._entries_each:
            size = min(size, _PIECE_LOG_EVENTS / (self._entries_each + 1))
        largest_aligned = done & -done or stop
        return power_of_two_within(min(size, self._largest_piece, stop - done, largest_aligned))

    def _collect(self, flying: deque[Future[tuple[T, float, float]]]) -> T | None:
        if not wait([flying[0]], HEARTBEAT_SECONDS).done:
            return None
        digested, self._seconds_each, self._entries_each = flying[0].result()
        flying.popleft()
        return digested


def largest_piece(quantities: Quantities) -> int:
    return max(leaf_size(quantities), _PIECE_CELLS // quantities.width)


def _run_piece(
    digest: Callable[[Histories, int], T],
    seed: int,
    first: int,
    position: int,
    count: int,
    log: bool,
    controls: bool,
    engine: Engine,
) -> tuple[T, float, float]:
    """The digest of a piece, with the seconds and log entries that one history took."""
    began = time.perf_counter()
    histories = engine.run(seed, first + position, count, log=log, controls=controls)
    seconds = time.perf_counter() - began
    return digest(histories, position), seconds / count, 0 if histories.log is None else len(histories.log) / count


def _under_policy(work: Callable[[Engine], T], policy: Policy, engine: Engine) -> T:
    assert isinstance(engine, SimpyEngine)
    return work(SimpyEngine(engine.plant, policy))


def _with_forcing(work: Callable[[Engine], T], forcing: Forcing, engine: Engine) -> T:
    from sim.engines.compiled import CompiledEngine

    assert isinstance(engine, CompiledEngine)
    return work(engine.forced(forcing))


def _summarise(quantities: Quantities, histories: Histories, position: int) -> Summary:
    return Summary.of(histories, quantities, position)


def _system_totals(histories: Histories, position: int) -> Floats:
    return histories.rows[:, : len(SystemTotal)].copy()
