"""The Python side of the compiled engine: it lays out memory, calls the kernel and reads the results."""

from __future__ import annotations

import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.engines.compiled.assembly import assemble
from sim.engines.compiled.cache import is_cached
from sim.engines.compiled.image import Image
from sim.engines.compiled.kernel import state
from sim.engines.histories import CURVE_POINTS, LOG_ENTRY, Columns, Histories
from sim.engines.limits import endless_history, endless_instant, most_rounds
from sim.model.plant import Plant

_FIRST_LOG_ENTRIES = 1 << 16

_lock = threading.Lock()
_run_batch: Any = None


class Cancelled(Exception):
    """`CompiledEngine.cancel` was called during the run."""


def is_ready() -> bool:
    """Whether the engine can start without compiling."""
    return _run_batch is not None or is_cached()


def prepare() -> None:
    """Load the compiled kernel, compiling it first if it is not in the cache."""
    global _run_batch
    with _lock:
        if _run_batch is None:
            from sim.engines.compiled.compiler import compile_kernel

            _run_batch = compile_kernel()


class CompiledEngine:
    """Runs histories without holding the GIL. Any number of threads may share one engine."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._width = Columns(plant).width
        self._world = assemble(plant)
        self._image = Image(self._world)
        self._cancellations = np.zeros(1, dtype=np.int64)
        self._of_thread = threading.local()

    def cancel(self) -> None:
        """Make the runs now in progress raise `Cancelled`. Later runs are not affected."""
        self._cancellations += 1

    def run(self, seed: int, first: int, count: int, *, log: bool = False) -> Histories:
        prepare()
        histories, entries = self._run(seed, first, count, _FIRST_LOG_ENTRIES if log else 0)
        if entries > _FIRST_LOG_ENTRIES:
            histories, _ = self._run(seed, first, count, entries)
        return histories

    def _run(self, seed: int, first: int, count: int, log_room: int) -> tuple[Histories, int]:
        rows: Any = np.empty((count, self._width))
        down_changes: Any = np.zeros(CURVE_POINTS + 1, dtype=np.int64)
        log: Any = np.empty(log_room, dtype=LOG_ENTRY)
        cancellations: Any = self._cancellations
        batch = state.Batch(
            seed=seed,
            history=first,
            count=count,
            width=self._width,
            rows=rows,
            down_changes=down_changes,
            logging=log_room > 0,
            log_numbers=log.view(np.int64),
            log_times=log.view(np.float64),
            cancellations=cancellations,
            cancellations_before=int(cancellations[0]),
        )
        batch_image = Image(batch)
        batch_memory = batch_image.instantiate()
        memory, fresh = self._memory()
        ending = _run_batch(memory, fresh, batch_memory)
        if ending != state.FINISHED:
            raise self._error(ending, batch_image.read(batch_memory, batch, "history"), memory)
        entries = batch_image.read(batch_memory, batch, "log_length")
        return Histories(rows, down_changes[:-1].cumsum(), log[:entries].copy() if log_room else None), entries

    def _memory(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """This thread's world, and the changing part of it as it stands before time 0."""
        own = self._of_thread
        if not hasattr(own, "memory"):
            own.memory = self._image.instantiate()
            own.fresh = own.memory[: self._image.changing_words].copy()
        return own.memory, own.fresh

    def _error(self, ending: int, history: int, memory: NDArray[np.int64]) -> Exception:
        if ending == state.CANCELLED:
            return Cancelled()
        time = self._image.read(memory, self._world, "now")
        if ending == state.ENDLESS_HISTORY:
            return endless_history(history, time)
        late = most_rounds(self._plant) - 100
        units = zip(self._plant.units, self._world.parts.units, strict=True)
        names = [spec.name for spec, unit in units if self._image.read(memory, unit, "last_round") > late]
        return endless_instant(history, time, names)
