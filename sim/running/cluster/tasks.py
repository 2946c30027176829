"""Dask tasks as ordinary futures, which fail with a clear error where Dask's own would wait for ever."""

import asyncio
import sysconfig
import threading
import time
import uuid
from concurrent.futures import CancelledError, Future, InvalidStateError
from contextlib import suppress
from typing import Any

from distributed import KilledWorker

from sim.model.errors import RamsimError
from sim.running.cluster.remote import gateway
from sim.running.fingerprint import build

FIRST_WORKER_SECONDS = 5.0
NEXT_WORKER_SECONDS = 30.0  # once all have gone: time for one to be restarted

_ANSWER_SECONDS = 30.0
_LOOK_SECONDS = 0.5
_FAREWELL_SECONDS = 2.0


class Tasks:
    """Calls the functions of `remote` on a client's workers."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._address = client.scheduler.address
        self._gateway = gateway()
        self._pending: dict[Future[Any], Any] = {}
        self._lost: RamsimError | None = None
        self._closed = threading.Event()
        self.threads = self._first_workers()  # by worker; kept up to date
        self._require_same_python()
        threading.Thread(target=self._watch, name="ramsim-cluster", daemon=True).start()

    def share(self, data: bytes) -> Any:
        """An argument that each worker fetches once. As a task, unlike scattered data, it survives its worker."""
        return self._submit(bytes, data)

    def start(self, action: str, *arguments: object, worker: str | None = None) -> Future[Any]:
        placement = {"workers": [worker], "allow_other_workers": True} if worker else {}
        future: Future[Any] = Future()
        self._pending[future] = task = self._submit(self._gateway, build(), action, *arguments, **placement)
        self._client.loop.add_callback(self._relay, task, future)
        return future

    def tell_all(self, action: str, *arguments: object) -> None:
        """Call a function on every worker that answers soon, even while its threads are busy."""
        if self._lost is None and self._client.status == "running":
            with suppress(OSError, CancelledError):
                telling = self._client.run
                telling(
                    self._gateway, build(), action, *arguments, on_error="ignore", callback_timeout=_FAREWELL_SECONDS
                )

    def cancel(self) -> None:
        pending, self._pending = self._pending, {}
        if (tasks := list(pending.values())) and self._client.status == "running":
            with suppress(OSError, CancelledError):
                self._client.sync(self._client.cancel, tasks, callback_timeout=_FAREWELL_SECONDS)

    def close(self) -> None:
        self._closed.set()

    def _submit(self, *call: object, **placement: object) -> Any:
        if self._lost or self._client.status != "running":
            raise self._lost or self._disconnected()
        return self._client.submit(*call, key=f"ramsim-{uuid.uuid4().hex}", **placement)

    async def _relay(self, task: Any, future: Future[Any]) -> None:
        with suppress(InvalidStateError):  # the watch has failed it already
            try:
                future.set_result(_opened(*await task))
            except KilledWorker as error:
                future.set_exception(RamsimError(f"workers keep dying, perhaps for lack of memory: {error}"))
            except (CancelledError, asyncio.CancelledError, OSError):
                future.set_exception(self._disconnected())
            except Exception as error:
                future.set_exception(error)
        self._pending.pop(future, None)

    def _threads(self) -> dict[str, int]:
        try:
            if self._client.status == "running":
                return dict(self._client.nthreads(callback_timeout=_ANSWER_SECONDS))
        except Exception as error:  # a client that is closing fails in many ways
            raise self._disconnected() from error
        raise self._disconnected()

    def _first_workers(self) -> dict[str, int]:
        deadline = time.monotonic() + FIRST_WORKER_SECONDS
        while not (threads := self._threads()):
            if time.monotonic() > deadline:
                raise RamsimError(
                    f"the scheduler at {self._address} has no workers; start some with: dask worker {self._address}"
                )
            time.sleep(0.1)
        return threads

    def _require_same_python(self) -> None:
        """Code that travels between versions of Python can crash the worker."""
        ours = sysconfig.get_python_version()
        for worker, theirs in self._client.run(sysconfig.get_python_version, on_error="ignore").items():
            if theirs != ours:
                raise RamsimError(f"the worker {worker} has Python {theirs}; it needs {ours}, as on this machine")

    def _watch(self) -> None:
        staffed = time.monotonic()
        while not self._closed.wait(_LOOK_SECONDS):
            try:
                if threads := self._threads():
                    self.threads, staffed = threads, time.monotonic()
                elif time.monotonic() > staffed + NEXT_WORKER_SECONDS:
                    raise RamsimError(f"the scheduler at {self._address} has lost all its workers")
            except RamsimError as error:
                self._lost = self._lost or error
            for future in list(self._pending) if self._lost else ():
                with suppress(InvalidStateError):
                    future.set_exception(self._lost)

    def _disconnected(self) -> RamsimError:
        return RamsimError(f"the scheduler at {self._address} has gone, or has dropped the run's work")


def _opened(outcome: str, value: Any) -> Any:
    if outcome == "unfit":
        raise RamsimError(f"a worker of the cluster {value}; install version {build()}, as here, on every worker")
    if outcome == "failed":
        raise value
    return value
