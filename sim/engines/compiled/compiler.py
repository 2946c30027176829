"""Compile the kernel with numba, or load it from the cache. Importing this module imports numba."""

from __future__ import annotations

import importlib
import inspect
import pkgutil
from collections.abc import Callable, Iterator
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from sim.engines.compiled import kernel
from sim.engines.compiled.cache import cache_folder
from sim.engines.compiled.kernel.history import run_history
from sim.engines.compiled.kernel.state import FINISHED, Batch, World
from sim.engines.compiled.pointers import pointer_to
from sim.engines.compiled.program import Program
from sim.sampling import gamma, laws, normal, streams, wear

Words = NDArray[np.int64]

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_world_at, _batch_at = pointer_to(World), pointer_to(Batch)


def _run_batch(world_memory: Words, fresh_world: Words, batch_memory: Words) -> int:
    world, batch = _world_at(world_memory.ctypes.data), _batch_at(batch_memory.ctypes.data)
    for row in range(batch.count):
        for word in range(len(fresh_world)):
            world_memory[word] = fresh_world[word]
        ending = run_history(world, batch, row)
        if ending != FINISHED:
            return ending
        batch.history += np.uint64(1)
    return FINISHED


def _kernel_functions() -> Iterator[Any]:
    modules = [
        importlib.import_module(f"{kernel.__name__}.{found.name}") for found in pkgutil.iter_modules(kernel.__path__)
    ]
    for module in (*modules, gamma, laws, normal, streams, wear):
        yield from (
            item for item in vars(module).values() if inspect.isfunction(item) and item.__module__ == module.__name__
        )


def compile_kernel() -> Callable[[Words, Words, Words], int]:
    Program(run_history, _kernel_functions())
    compiled: Any = numba.njit(_run_batch, nogil=True, **_OPTIONS)
    if folder := cache_folder():
        users_setting, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = users_setting
    words = numba.int64[::1]
    compiled.compile(numba.int64(words, words, words))
    run_batch: Callable[[Words, Words, Words], int] = compiled
    return run_batch
