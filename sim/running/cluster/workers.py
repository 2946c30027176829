"""`Workers` on a Dask cluster."""

import pickle
import time
import uuid
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack
from typing import Any, TypeVar

from sim.engines import compiled
from sim.model.plant import Plant
from sim.running.cluster.connection import LOCAL, connected
from sim.running.fingerprint import arithmetic
from sim.running.workers import Workers, local_workers

T = TypeVar("T")

# Forecast events in about an eighth of a second of one core, which outweighs the round trips.
_WORTH_SENDING = {"compiled": 1_000_000, "simpy": 4_000}
_OTHER_ARITHMETIC = (
    "Some of the cluster's machines round differently from this one. The estimates are sound, but the seed will not "
    "repeat them bit for bit."
)


class ClusterWorkers:
    """The tasks between two calls of `abandon` form a batch, which has engines of its own on the workers."""

    piece_seconds = 0.3

    def __init__(self, engine: str, count: int | None, cluster: object) -> None:
        self.engine = engine
        self.first_piece_events = _WORTH_SENDING[engine] // 2
        self.start_up_seconds = 0.0
        self._batch = uuid.uuid4().hex
        self._plants: dict[tuple[int, ...], tuple[tuple[Plant, ...], Any]] = {}  # by identity, the latest used last
        self._here: Workers | None = None
        with ExitStack() as stack:
            client = stack.enter_context(connected(cluster, count))
            from sim.running.cluster.tasks import Tasks  # only now is Dask known to be there

            self._tasks = Tasks(client)
            stack.callback(self._tasks.close)
            stack.callback(self.abandon)
            if cluster == LOCAL and engine == "compiled":
                compiled.prepare()  # once, for the workers to load
            self._prepare()
            self._stack = stack.pop_all()

    def _prepare(self) -> None:
        started = [self._tasks.start("prepare", self.engine, worker=worker) for worker in self._tasks.threads]
        if {future.result() for future in started} != {arithmetic()}:
            warnings.warn(_OTHER_ARITHMETIC, RuntimeWarning, stacklevel=1)

    @property
    def count(self) -> int:
        return sum(self._tasks.threads.values())

    @property
    def lookahead(self) -> int:
        return 3 * self.count

    def suited_to(self, events: float) -> Workers:
        """Work that would end sooner than its round trips stays on this machine, unless that means compiling."""
        if events >= _WORTH_SENDING[self.engine]:
            return self
        if self._here is None and (self.engine == "simpy" or compiled.is_ready()):
            self._here = local_workers(self.engine, 1 if self.engine == "simpy" else None)
            self._stack.callback(self._here.close)
        return self._here or self

    def submit(self, work: Callable[..., T], *plants: Plant) -> Future[T]:
        from sim.running.cluster.remote import PLANTS_KEPT, packed

        key = tuple(dict.fromkeys(map(id, plants)))
        distinct = tuple({id(plant): plant for plant in plants}.values())
        shared = self._plants.pop(key)[1] if key in self._plants else self._share(distinct)
        self._plants[key] = distinct, shared
        if len(self._plants) > PLANTS_KEPT:
            del self._plants[next(iter(self._plants))]
        name = f"plants of {shared.key}"  # Dask would replace the bare key by the task's value
        places = [key.index(id(plant)) for plant in plants]
        return self._tasks.start("run", self.engine, self._batch, name, shared, packed(work, distinct), places)

    def _share(self, plants: tuple[Plant, ...]) -> Any:
        began = time.perf_counter()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            shared = self._tasks.share(pickle.dumps(plants))
        self.start_up_seconds = self.start_up_seconds or time.perf_counter() - began
        return shared

    def abandon(self) -> None:
        batch, self._batch = self._batch, uuid.uuid4().hex
        self._tasks.cancel()
        self._tasks.tell_all("abandon", batch)

    def close(self) -> None:
        self._plants.clear()
        self._stack.close()
