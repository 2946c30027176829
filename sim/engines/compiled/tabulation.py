"""Choosing the tables of `kernel.tables` for a plant's distributions. Engines share them, so each is filled once."""

import functools
import threading
from dataclasses import astuple
from typing import Any

import numpy as np

from sim.engines.compiled.backend.machine_code import LoadedKernel
from sim.engines.compiled.backend.memory_template import MemoryTemplate
from sim.engines.compiled.backend.primitives import bits_of
from sim.engines.compiled.kernel import tables
from sim.engines.compiled.kernel.tables import CELL_SHIFT, TERMS, Table, TabulatedDistribution
from sim.model.distributions import Distribution
from sim.sampling.distributions import EXPONENTIAL, NumericDistribution, age_at_hazard, is_discrete, numeric_form

_MOST_DISTRIBUTIONS = 64  # more tables would not stay in the processor's cache
_LEAST_SHARE, _GREATEST_LEVEL, _AGE_RATIO = 2.0**-9, 8.0, 2.0**18  # so that under 1% of draws miss the tables

_lock = threading.Lock()


class Tabulator:
    """Gives a plant's distributions the form that the kernel uses: with tables for the first that it meets."""

    def __init__(self, *, with_tables: bool) -> None:
        self._tables: list[_SharedTable] = []
        self._room = _MOST_DISTRIBUTIONS if with_tables else 0
        self.duration = functools.cache(functools.partial(self._tabulated, is_life=False))
        self.life = functools.cache(functools.partial(self._tabulated, is_life=True))

    def fill_tables(self, kernel: LoadedKernel) -> None:
        with _lock:
            for table in self._tables:
                table.fill(kernel)

    def _tabulated(self, distribution: Distribution, *, is_life: bool) -> TabulatedDistribution:
        exact = numeric_form(distribution)
        chosen = [Table(function, 0, []) for function in range(5)]
        if not is_discrete(exact) and self._room > 0:
            self._room -= 1
            for shared in _shared_tables(exact, is_life):
                self._tables.append(shared)
                chosen[shared.function] = shared.table()
        return TabulatedDistribution(*astuple(exact)[:-1], tables=chosen, exact=exact)


class _SharedTable:
    """The coefficients of one function of one distribution, for arguments from `low` to `high`."""

    def __init__(self, exact: NumericDistribution, function: int, low: float, high: float) -> None:
        self.function, self._exact, self._is_filled = function, exact, False
        self._first_cell, last_cell = (bits_of(end) >> CELL_SHIFT for end in (low, high))
        room = np.empty(TERMS * (last_cell + 2 - self._first_cell))
        start = -room.ctypes.data // room.itemsize % TERMS  # so that each cell is one line of the cache
        self._coefficients: Any = room[start : start - TERMS]

    def table(self) -> Table:
        return Table(self.function, self._first_cell, self._coefficients)

    def fill(self, kernel: LoadedKernel) -> None:
        if not self._is_filled:
            table, exact = (MemoryTemplate(each).instantiate() for each in (self.table(), self._exact))
            kernel("fill_table", table.ctypes.data, exact.ctypes.data)
            self._is_filled = True


@functools.lru_cache(maxsize=4 * _MOST_DISTRIBUTIONS)
def _shared_tables(exact: NumericDistribution, is_life: bool) -> list[_SharedTable]:
    if not is_life:
        return [
            _SharedTable(exact, side, _LEAST_SHARE, 0.49) for side in (tables.LOWER_QUANTILE, tables.UPPER_QUANTILE)
        ]
    oldest = age_at_hazard(exact, _GREATEST_LEVEL)
    if exact.kind == EXPONENTIAL or not 1e-100 < oldest < 1e100:
        return []
    by_age = [
        _SharedTable(exact, each, oldest / _AGE_RATIO, oldest) for each in (tables.CUMULATIVE_HAZARD, tables.HAZARD)
    ]
    return [_SharedTable(exact, tables.AGE_AT_HAZARD, _LEAST_SHARE, _GREATEST_LEVEL), *by_age]
