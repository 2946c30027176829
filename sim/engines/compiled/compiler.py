"""Compile the kernel with numba."""

from __future__ import annotations

import importlib
import inspect
import pkgutil

from sim.engines.compiled import kernel
from sim.engines.compiled.kernel.history import run_batch
from sim.engines.compiled.kernel.world import Batch, World
from sim.engines.compiled.machine_code import MachineCode
from sim.engines.compiled.program import compile_program
from sim.sampling import controls, distributions, gamma, normal, streams, wear


def compile_kernel() -> MachineCode:
    names = [f"{kernel.__name__}.{found.name}" for found in pkgutil.iter_modules(kernel.__path__)]
    functions = [
        function
        for module in (*map(importlib.import_module, names), controls, distributions, gamma, normal, streams, wear)
        for _, function in inspect.getmembers(module, inspect.isfunction)
        if function.__module__ == module.__name__
    ]
    return compile_program(run_batch, (World, Batch), functions)
