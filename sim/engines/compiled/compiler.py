"""Find the kernel's functions, in all its folders and in `sim.sampling`, and have them compiled."""

import importlib
import inspect
import pkgutil

from sim.engines.compiled import kernel
from sim.engines.compiled.backend.machine_code import MachineCode
from sim.engines.compiled.backend.program import compile_program
from sim.engines.compiled.kernel.history import run_batch
from sim.engines.compiled.kernel.importance_sampling.history import run_forced_batch
from sim.engines.compiled.kernel.state import Batch, SimulationState
from sim.engines.compiled.kernel.tables import Table, fill_table
from sim.sampling import controls, distributions, gamma, normal, streams, wear


def compile_kernel() -> MachineCode:
    names = [found.name for found in pkgutil.walk_packages(kernel.__path__, f"{kernel.__name__}.")]
    functions = [
        function
        for module in (*map(importlib.import_module, names), controls, distributions, gamma, normal, streams, wear)
        for _, function in inspect.getmembers(module, inspect.isfunction)
        if function.__module__ == module.__name__
    ]
    batches = (SimulationState, Batch)
    tables = (Table, distributions.NumericDistribution)
    return compile_program({run_batch: batches, run_forced_batch: batches, fill_table: tables}, functions)
