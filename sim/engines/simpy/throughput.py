"""What the system can deliver, and how far that falls short of demand."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from sim.engines.histories import SystemTotal
from sim.engines.limits import SHORTFALL
from sim.engines.simpy.structure import system_flow
from sim.model.plant import PlantDemand

if TYPE_CHECKING:
    from sim.engines.simpy.history import History


class DemandProfile:
    """Demand over time: levels that each hold for one step, and then repeat."""

    def __init__(self, demand: PlantDemand) -> None:
        self._levels = np.array(demand.levels, float)
        self._step = demand.step
        self._peak = max(demand.levels)
        self._gaps = lru_cache(maxsize=256)(self._find_gaps)

    def missed(self, capacity: float, start: float, end: float) -> tuple[float, float]:
        """The demand not met between two times at a steady capacity, and the time spent short."""
        if capacity >= self._peak or end <= start:
            return 0.0, 0.0
        unserved, short = self._gaps(capacity)
        return self._integral(unserved, start, end), self._integral(short, start, end)

    def _find_gaps(self, capacity: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        return np.maximum(self._levels - capacity, 0.0), (capacity < self._levels * (1 - SHORTFALL)).astype(float)

    def _integral(self, rates: NDArray[np.float64], start: float, end: float) -> float:
        """The integral of a rate that is given for each row of the profile, and repeats as the profile does."""
        step, rows = self._step, len(rates)
        first, last = int(start // step), int(end // step)
        if first == last or rows == 1:
            return float(rates[first % rows] * (end - start))
        ends = rates[first % rows] * ((first + 1) * step - start) + rates[last % rows] * (end - last * step)
        cycles, rest = divmod(last - first - 1, rows)
        begin = (first + 1) % rows
        between = rates[begin : begin + rest].sum() + rates[: max(begin + rest - rows, 0)].sum()
        return float(ends + step * (between + (cycles * rates.sum() if cycles else 0.0)))


class ThroughputMeter:
    """Follows what the system can deliver, and adds up the demand that is not met."""

    def __init__(self, history: History, demand: DemandProfile) -> None:
        self._env, self._totals, self._demand = history.env, history.totals, demand
        self._flow = system_flow(history.diagram, history.plant)
        self._flow.listeners.append(self.book_time)
        self._capacity, self._since = self._flow.value, self._env.counted_time

    def book_time(self) -> None:
        """Bring the totals up to the present."""
        unserved, shortfall_time = self._demand.missed(self._capacity, self._since, self._env.counted_time)
        self._totals[SystemTotal.UNSERVED] += unserved
        self._totals[SystemTotal.SHORTFALL_TIME] += shortfall_time
        self._capacity, self._since = self._flow.value, self._env.counted_time
