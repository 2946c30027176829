"""The numbers that are averaged over histories: the engine's totals, and a few that follow from them."""

from enum import IntEnum

import numpy as np

from sim.engines.histories import Columns, CrewTotal, StoreTotal, SystemTotal, UnitTotal
from sim.estimates.moments import Floats, Pairs, Positions
from sim.metrics import Metric, Total
from sim.model.plant import Plant


class Derived(IntEnum):
    """Quantities of a history that follow from its totals."""

    NO_FAILURE = 0
    HAD_DOWNTIME = 1
    HAD_OUTAGE = 2
    UPTIME = 3
    DOWN_AT_END = 4
    BOTH_CONTROLS = 5


class Quantities:
    """Where each quantity stands: first the columns of an engine's row, then `Derived`, then each store's stock-outs.

    It also lists the ratios, as slices of `pairs`.
    """

    def __init__(self, plant: Plant, *, weighted: bool = False) -> None:
        self.plant = plant
        self.weighted = weighted  # outages are weighted estimates from forced failures, not counts
        self.span = plant.horizon - plant.warm_up
        self.columns = Columns(plant)
        self.stock_outs = self.derived(Derived.BOTH_CONTROLS) + 1 + np.arange(len(plant.stores))
        self.width = self.columns.width + len(Derived) + len(plant.stores)
        self.blocks = np.arange(self.columns.blocks.start, self.columns.blocks.stop)

        self._numerators: list[int] = []
        self._denominators: list[int] = []
        self.failure_rate = self._ratio(SystemTotal.FAILURES, self.derived(Derived.UPTIME))
        self.mean_outage = self._ratio(SystemTotal.DOWNTIME, SystemTotal.OUTAGES)
        self.outage_share = self._ratio(self.units(UnitTotal.OUTAGES), SystemTotal.OUTAGES)
        self.downtime_share = self._ratio(self.units(UnitTotal.OUTAGE_TIME), SystemTotal.DOWNTIME)
        self.crew_wait = self._ratio(self.crews(CrewTotal.WAITING_TIME), self.crews(CrewTotal.JOBS))
        self.store_wait = self._ratio(self.stores(StoreTotal.WAITING_TIME), self.stores(StoreTotal.REQUESTS))
        self.fill_rate = self._ratio(self.stores(StoreTotal.FILLED_AT_ONCE), self.stores(StoreTotal.REQUESTS))
        controls = [SystemTotal.OVERLAP_CONTROL, SystemTotal.FAILURE_CONTROL, self.derived(Derived.BOTH_CONTROLS)]
        self.controls = self._ratio(SystemTotal.DOWNTIME, np.array(controls))
        self.pairs = Pairs(np.array(self._numerators, np.intp), np.array(self._denominators, np.intp))

    def derived(self, quantity: Derived) -> int:
        return self.columns.width + quantity

    def position(self, total: Total) -> int:
        """Where one of the system's totals stands."""
        name = total.name.upper()
        return self.derived(Derived[name]) if name in Derived.__members__ else SystemTotal[name]

    def units(self, total: UnitTotal) -> Positions:
        return _each(self.columns.units, total, len(UnitTotal))

    def crews(self, total: CrewTotal) -> Positions:
        return _each(self.columns.crews, total, len(CrewTotal))

    def stores(self, total: StoreTotal) -> Positions:
        return _each(self.columns.stores, total, len(StoreTotal))

    def of(self, rows: Floats) -> Floats:
        """The quantities of some histories, shaped (quantities, histories)."""
        values = np.empty((self.width, len(rows)))
        values[: self.columns.width] = rows.T
        values[self.derived(Derived.NO_FAILURE)] = values[SystemTotal.FAILURES] == 0
        values[self.derived(Derived.HAD_DOWNTIME)] = values[SystemTotal.DOWNTIME] > 0
        values[self.derived(Derived.HAD_OUTAGE)] = values[SystemTotal.OUTAGES] > 0
        values[self.derived(Derived.UPTIME)] = self.span - values[SystemTotal.DOWNTIME]
        values[self.derived(Derived.DOWN_AT_END)] = 1 - values[SystemTotal.UP_AT_END]
        values[self.derived(Derived.BOTH_CONTROLS)] = (
            values[SystemTotal.OVERLAP_CONTROL] + values[SystemTotal.FAILURE_CONTROL]
        )
        if self.plant.stores:
            requests, filled = self.stores(StoreTotal.REQUESTS), self.stores(StoreTotal.FILLED_AT_ONCE)
            values[self.stock_outs] = values[requests] - values[filled]
        return values

    def _ratio(self, numerators: int | Positions, denominators: int | Positions) -> slice:
        x, y = np.broadcast_arrays(np.atleast_1d(numerators), denominators)
        start = len(self._numerators)
        self._numerators += x.tolist()
        self._denominators += y.tolist()
        return slice(start, len(self._numerators))


def _each(group: slice, total: int, stride: int) -> Positions:
    return np.arange(group.start + total, group.stop, stride)


def history_totals(total: Total, plant: Plant, rows: Floats) -> Floats:
    """Each history's value of one of the system's totals."""
    if total.name == "uptime":
        return plant.horizon - plant.warm_up - rows[:, SystemTotal.DOWNTIME]
    if total.name == "down_at_end":
        return 1 - rows[:, SystemTotal.UP_AT_END]
    return rows[:, SystemTotal[total.name.upper()]].copy()


def history_values(metric: Metric, plant: Plant, rows: Floats) -> Floats:
    """Each history's value of a metric that is no ratio."""
    values = history_totals(metric.total, plant, rows) / divisor(metric, plant)
    values = np.minimum(values, 1.0) if metric.per == "time" and metric.is_share else values  # rounding can pass 1
    return 1 - values if metric.complement else values


def divisor(metric: Metric, plant: Plant) -> float:
    """What the total of a metric that is no ratio is divided by."""
    if metric.per == "demand":
        return total_demand(plant) or 1.0
    return plant.horizon - plant.warm_up if metric.per == "time" else 1.0


def total_demand(plant: Plant) -> float:
    """What is demanded between the warm-up and the horizon."""
    if plant.demand is None:
        return 0.0
    levels, step = plant.demand.levels, plant.demand.step
    if len(levels) == 1:
        return levels[0] * (plant.horizon - plant.warm_up)
    edges = step * np.arange(len(levels) + 1)
    accumulated = step * np.concatenate(([0.0], np.cumsum(levels)))

    def until(time: float) -> float:
        cycles, rest = divmod(time, edges[-1])
        return float(cycles * accumulated[-1] + np.interp(rest, edges, accumulated))

    return until(plant.horizon) - until(plant.warm_up)
