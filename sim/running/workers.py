"""Where pieces of work run: threads for the compiled engine, processes for SimPy, or a cluster."""

from __future__ import annotations

import os
import signal
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeAlias, TypeVar

from sim.engines.histories import Engine
from sim.engines.simpy import SimpyEngine
from sim.model.plant import Plant

if TYPE_CHECKING:
    from sim.engines.compiled import CompiledEngine

T = TypeVar("T")
E = TypeVar("E", bound=Engine)

_ENGINES_KEPT = 8
_PROCESS_START_SECONDS = 1.0


class DaskClient(Protocol):
    """A `dask.distributed.Client`, named without importing Dask."""

    def scheduler_info(self) -> Any: ...


Cluster: TypeAlias = str | DaskClient  # "local", a scheduler's address, or a client


class Workers(Protocol):
    """Runs work on an engine. One set serves any number of plants; `close` it at the end."""

    engine: str
    piece_seconds: float  # long enough to outweigh handing a piece over, short enough to stop promptly
    first_piece_events: int  # well short of that time, since the work of a history is at first only a guess
    start_up_seconds: float  # spent so far on starting workers

    @property
    def count(self) -> int: ...

    @property
    def lookahead(self) -> int:
        """How many pieces to keep submitted."""

    def suited_to(self, events: float) -> Workers:
        """The workers for a job of so many forecast events: these, or nearer ones that they own."""

    def submit(self, work: Callable[..., T], *plants: Plant) -> Future[T]:
        """One task, which calls `work` with an engine for each plant."""

    def abandon(self) -> None:
        """End the work in flight. More can be submitted afterwards."""

    def close(self) -> None: ...


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def local_workers(engine: str, count: int | None = None) -> Workers:
    """Workers on this machine for "simpy" or "compiled". Without a count: one for each core."""
    return Threads(count) if engine == "compiled" else Processes(count)


class LatestEngines(Generic[E]):
    """The engines of the plants that were used last, since a study comes back to its cases."""

    def __init__(self, build: Callable[[Plant], E]) -> None:
        self.first_build_seconds = 0.0
        self._build = build
        self._engines: dict[int, tuple[Plant, E]] = {}  # by the plant's identity, the latest used last

    def of(self, plant: Plant) -> E:
        began = time.perf_counter()
        key = id(plant)
        self._engines[key] = self._engines.pop(key) if key in self._engines else (plant, self._build(plant))
        if len(self._engines) > _ENGINES_KEPT:
            del self._engines[next(iter(self._engines))]
        self.first_build_seconds = self.first_build_seconds or time.perf_counter() - began
        return self._engines[key][1]


class Threads:
    """Workers for the compiled engine. Even a single worker is a thread, so that the main one notices Ctrl-C."""

    engine = "compiled"
    piece_seconds = 0.03
    first_piece_events = 30_000

    def __init__(self, count: int | None) -> None:
        from sim.engines import compiled

        compiled.prepare()
        self.count = count or available_cores()
        self.lookahead = 2 * self.count
        self.start_up_seconds = 0.0
        self._pool = ThreadPoolExecutor(self.count, thread_name_prefix="ramsim")
        self._engines = LatestEngines(compiled.CompiledEngine)
        self._unfinished: dict[Future[Any], list[CompiledEngine]] = {}

    def suited_to(self, events: float) -> Workers:
        return self

    def submit(self, work: Callable[..., T], *plants: Plant) -> Future[T]:
        engines = list(map(self._engines.of, plants))
        self.start_up_seconds = self._engines.first_build_seconds
        future = self._pool.submit(work, *engines)
        self._unfinished = {each: used for each, used in self._unfinished.items() if not each.done()}
        self._unfinished[future] = engines
        return future

    def abandon(self) -> None:
        running = [future for future in self._unfinished if not future.cancel()]
        while running:  # again and again, for a piece that was just about to begin
            for future in running:
                for engine in self._unfinished[future]:
                    engine.cancel()
            running = list(wait(running, 0.005).not_done)
        self._unfinished = {}

    def close(self) -> None:
        self.abandon()
        self._pool.shutdown(cancel_futures=True)


class Processes:
    """Workers for SimPy. Without a count, work stays in this process until it has taken as long as starting others."""

    engine = "simpy"
    piece_seconds = 0.1
    first_piece_events = 1_000

    def __init__(self, count: int | None) -> None:
        self._engines = LatestEngines(SimpyEngine)
        self._wanted = count or available_cores()
        self._patience = 0.0 if count else _PROCESS_START_SECONDS
        self._pool: Any = None
        self.count = self.lookahead = 1
        self.start_up_seconds = 0.0

    def suited_to(self, events: float) -> Workers:
        return self

    def submit(self, work: Callable[..., T], *plants: Plant) -> Future[T]:
        engines = list(map(self._engines.of, plants))
        if self._pool is None and self._wanted > 1 and self._patience <= 0:
            self._start_pool()
        future: Future[T] = Future()
        if self._pool is not None:
            future = self._pool.submit(work, *engines)
        else:
            began = time.perf_counter()
            future.set_result(work(*engines))
            self._patience -= time.perf_counter() - began
        return future

    def _start_pool(self) -> None:
        # Unlike multiprocessing, loky neither forks nor imports the user's script again.
        from loky import ProcessPoolExecutor

        began = time.perf_counter()
        self._pool = ProcessPoolExecutor(self._wanted, initializer=signal.signal, initargs=_IGNORE_INTERRUPTS)
        try:
            self._pool.submit(_import_engine).result()
        finally:
            self.start_up_seconds += time.perf_counter() - began
        self.count, self.lookahead = self._wanted, 2 * self._wanted

    def abandon(self) -> None:
        pool, self._pool = self._pool, None
        if pool is not None:
            pool.shutdown(kill_workers=True)

    close = abandon


_IGNORE_INTERRUPTS = (signal.SIGINT, signal.SIG_IGN)  # a terminal sends Ctrl-C to the workers too


def _import_engine() -> None:
    import sim.engines.simpy  # noqa: F401
