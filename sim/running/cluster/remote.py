"""What runs on a cluster's worker, and the form in which work travels there.

Plants and work travel as bytes, so the scheduler needs no ramsim, and a worker opens them only after its check.
"""

import io
import pickle
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from typing import Any

import cloudpickle

from sim.engines import compiled
from sim.engines.histories import Engine
from sim.engines.simpy import SimpyEngine, watched_by
from sim.model.errors import RamsimError
from sim.model.plant import Plant
from sim.running.fingerprint import arithmetic

PLANTS_KEPT = 16  # the plants of one task count as one

_lock = threading.Lock()
_engines: dict[tuple[str, str], tuple[Sequence[Plant], list[Engine]]] = {}  # by batch and plants, the latest used last
_abandoned: deque[str] = deque(maxlen=1000)


def gateway() -> Callable[..., tuple[str, Any]]:
    """The function that every task calls. It gives "done", "failed" or "unfit", with a value, an error or a reason.

    Being nested, it travels as code, so it runs even on a worker that has no ramsim or joins in mid-run.
    """

    def ramsim(wanted: str, action: str, *arguments: object) -> tuple[str, Any]:
        import importlib

        try:
            found = importlib.import_module("sim.running.fingerprint").build()
            remote = importlib.import_module("sim.running.cluster.remote")
        except ImportError as error:
            return "unfit", f"cannot import ramsim ({error})"
        if found != wanted:
            return "unfit", f"has version {found} of ramsim"
        try:
            return "done", getattr(remote, action)(*arguments)
        except (remote.RamsimError, remote.CancelledError, remote.compiled.Cancelled) as error:
            return "failed", error  # Dask would log it as a fault

    return ramsim


def packed(work: Callable[..., object], plants: Sequence[Plant]) -> bytes:
    """The work without the plants, which a worker has already."""
    places = {id(plant): at for at, plant in enumerate(plants)}

    class Packer(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, value: object) -> int | None:
            return places.get(id(value))

    file = io.BytesIO()
    try:
        Packer(file).dump(work)
    except Exception as error:  # pickling runs the user's own code, so anything can be raised
        raise RamsimError(f"the policy cannot be copied to the cluster ({error}); run it on one machine") from error
    return file.getvalue()


def _unpacked(work: bytes, plants: Sequence[Plant]) -> Any:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, place: int) -> Plant:
            return plants[place]

    try:
        return Unpacker(io.BytesIO(work)).load()
    except (ImportError, AttributeError) as error:
        raise RamsimError(f"a worker lacks code that the run needs ({error}); install it on every worker") from None


def prepare(engine: str) -> str:
    """Load or compile the kernel. Returns how this machine rounds."""
    if engine == "compiled":
        compiled.prepare()
    return arithmetic()


def run(engine: str, batch: str, plant_key: str, plant_data: bytes, work: bytes, places: Sequence[int]) -> object:
    """Call the work with the engines of the plants at these places."""

    def watch() -> None:
        if batch in _abandoned:
            raise CancelledError

    with _lock:
        loaded = _engines.pop((batch, plant_key), None) or _load(engine, plant_data)
        _engines[batch, plant_key] = loaded
        if len(_engines) > PLANTS_KEPT:
            del _engines[next(iter(_engines))]
    watch()
    with watched_by(watch):
        return _unpacked(work, loaded[0])(*(loaded[1][place] for place in places))


def _load(engine: str, plant_data: bytes) -> tuple[Sequence[Plant], list[Engine]]:
    plants = pickle.loads(plant_data)
    return plants, [compiled.CompiledEngine(each) if engine == "compiled" else SimpyEngine(each) for each in plants]


def abandon(batch: str) -> None:
    """End a batch's running pieces and free its engines. Dask itself cannot stop a task that has begun."""
    _abandoned.append(batch)
    for key in list(_engines):  # without the lock: this runs in the worker's event loop, which must not wait
        if key[0] == batch and (loaded := _engines.pop(key, None)):
            for engine in loaded[1]:
                if isinstance(engine, compiled.CompiledEngine):
                    engine.cancel()
