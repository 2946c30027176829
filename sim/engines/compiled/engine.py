"""The Python side of the compiled engine: it lays out memory, calls the kernel and reads the results."""

from __future__ import annotations

import threading
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.engines.compiled.backend.machine_code import LoadedKernel, MachineCode
from sim.engines.compiled.backend.memory_template import MemoryTemplate
from sim.engines.compiled.cache import read_cache, write_cache
from sim.engines.compiled.initial_forcing import build_sequence
from sim.engines.compiled.initial_state import build_state
from sim.engines.compiled.kernel.forcing_state import ForcedSequence
from sim.engines.compiled.kernel.state import CANCELLED, ENDLESS_HISTORY, FINISHED, Batch
from sim.engines.compiled.tabulation import Tabulator
from sim.engines.histories import CURVE_POINTS, LOG_ENTRY, Columns, Forcing, Histories
from sim.engines.limits import endless_history, endless_instant, most_rounds
from sim.model.memory import collection_paused
from sim.model.plant import Plant

_FIRST_LOG_ENTRIES = 1 << 16

_lock = threading.Lock()
_kernel: LoadedKernel | None = None


class Cancelled(Exception):
    """`CompiledEngine.cancel` was called during the run."""


def is_ready() -> bool:
    """Whether the engine can start without compiling."""
    return _kernel is not None or read_cache() is not None


def prepare() -> LoadedKernel:
    """Load the kernel, compiling it first if it is not in the cache."""
    global _kernel
    with _lock:
        if _kernel is None:
            _kernel = LoadedKernel(read_cache() or _compile())
        return _kernel


def _compile() -> MachineCode:
    from sim.engines.compiled.compiler import compile_kernel

    code = compile_kernel()
    if not write_cache(code):
        advice = "every run will compile it again. Set RAMSIM_CACHE to a folder that you can write"
        warnings.warn(f"The compiled engine could not be saved, so {advice}.", stacklevel=1)
    return code


class CompiledEngine:
    """Simulates a plant in machine code, without holding the GIL. Any number of threads may share one engine.

    With `forcing`, each row's outages are weighted estimates: see `kernel.importance_sampling`.
    """

    def __init__(self, plant: Plant, forcing: Forcing | None = None) -> None:
        self._forcing = forcing
        self._plant = plant
        self._width = Columns(plant).width
        with collection_paused():
            # A rare-event run takes small differences of hazards, which need every digit.
            self._tabulator = Tabulator(with_tables=forcing is None)
            self._state = build_state(plant, self._tabulator, forcing)
            self._template = MemoryTemplate(self._state)
        self._cancellations = np.zeros(1, dtype=np.int64)
        self._thread_local = threading.local()
        self._forced: CompiledEngine | None = None

    def forced(self, forcing: Forcing) -> CompiledEngine:
        """An engine for rare-event runs of the same plant, which is cancelled together with this one."""
        with _lock:
            if self._forced is None or self._forced._forcing != forcing:
                self._forced = CompiledEngine(self._plant, forcing)
                self._forced._cancellations = self._cancellations
            return self._forced

    def cancel(self) -> None:
        """Make the runs now in progress raise `Cancelled`. Later runs are not affected."""
        self._cancellations += 1

    def run(self, seed: int, first: int, count: int, *, log: bool = False, controls: bool = False) -> Histories:
        histories, entries = self._run(seed, first, count, controls, _FIRST_LOG_ENTRIES if log else 0)
        if entries > _FIRST_LOG_ENTRIES:
            histories, _ = self._run(seed, first, count, controls, entries)
        return histories

    def _run(self, seed: int, first: int, count: int, controls: bool, log_capacity: int) -> tuple[Histories, int]:
        rows: Any = np.empty((count, self._width))
        down_changes: Any = np.zeros(CURVE_POINTS + 1, dtype=np.int64)
        log: Any = np.empty(log_capacity, dtype=LOG_ENTRY)
        cancellations: Any = self._cancellations
        memory, initial, sequence = self._memory()
        batch = Batch(
            seed=seed,
            history=first,
            count=count,
            state_words=memory[: len(initial)],
            initial_words=initial,
            width=self._width,
            rows=rows,
            down_changes=down_changes,
            logging=log_capacity > 0,
            log_numbers=log.view(np.int64),
            log_times=log.view(np.float64),
            cancellations=cancellations,
            cancellations_before=int(cancellations[0]),
            controls=controls,
            sequence=sequence,
        )
        batch_template = MemoryTemplate(batch)
        batch_memory = batch_template.instantiate()
        outcome = prepare()("run_batch", memory.ctypes.data, batch_memory.ctypes.data)
        if outcome != FINISHED:
            raise self._error(outcome, batch_template.read(batch_memory, batch, "history"), memory)
        entries = batch_template.read(batch_memory, batch, "log_length")
        return Histories(rows, down_changes[:-1].cumsum(), log[:entries].copy() if log_capacity else None), entries

    def _memory(self) -> tuple[Any, Any, ForcedSequence]:
        """This thread's simulation state, its changing part as it stands before time 0, and room for any branches."""
        own = self._thread_local
        if not hasattr(own, "memory"):
            self._tabulator.fill_tables(prepare())
            own.memory = self._template.instantiate()
            own.initial = own.memory[: self._template.changing_words].copy()
            own.sequence = build_sequence(len(own.initial), self._width) if self._forcing else ForcedSequence()
        return own.memory, own.initial, own.sequence

    def _error(self, outcome: int, history: int, memory: NDArray[np.int64]) -> Exception:
        if outcome == CANCELLED:
            return Cancelled()
        time = self._template.read(memory, self._state, "now")
        if outcome == ENDLESS_HISTORY:
            return endless_history(history, time)
        late = most_rounds(self._plant) - 100
        units = zip(self._plant.units, self._state.plant.units, strict=True)
        names = [spec.name for spec, unit in units if self._template.read(memory, unit, "last_round") > late]
        return endless_instant(history, time, names)
