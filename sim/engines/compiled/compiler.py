"""Find the kernel's functions, in all its folders and in `sim.sampling`, and have them compiled."""

import importlib
import inspect
import pkgutil

from sim.engines.compiled import kernel
from sim.engines.compiled.backend.machine_code import MachineCode
from sim.engines.compiled.backend.program import compile_program
from sim.engines.compiled.kernel.history import run_batch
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
    table = (Table, distributions.NumericDistribution)
    return compile_program({run_batch: (SimulationState, Batch), fill_table: table}, functions)
