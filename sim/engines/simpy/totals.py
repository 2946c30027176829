"""A history's totals. The system and each unit, crew and store hold a list, indexed by its columns in `histories`."""

from __future__ import annotations

from enum import IntEnum
from typing import TYPE_CHECKING

from sim.engines.histories import StoreTotal, SystemTotal, UnitTotal

if TYPE_CHECKING:
    from sim.engines.simpy.history import History


def new_totals(columns: type[IntEnum]) -> list[float]:
    return [0.0] * len(columns)


def row_of_totals(history: History) -> list[float]:
    """The row of a finished history, as `Columns` lays it out."""
    _derive_system_totals(history)
    return [
        *history.totals,
        *(total for unit in history.units for total in unit.totals),
        *(down.integral() for down in history.block_downtimes),
        *(total for crew in history.crews for total in crew.totals),
        *(total for store in history.stores for total in store.totals),
    ]


def _derive_system_totals(history: History) -> None:
    """Fill in the columns that follow from the others."""
    plant, totals, units, stores = history.plant, history.totals, history.units, history.stores
    totals[SystemTotal.UNIT_FAILURES] = sum(unit.totals[UnitTotal.FAILURES] for unit in units)
    totals[SystemTotal.EVENTS] = sum(unit.events for unit in units)
    totals[SystemTotal.UP_AT_END] = history.diagram.system.up
    totals[SystemTotal.ANY_FAILURE] = totals[SystemTotal.FAILURES] > 0
    totals[SystemTotal.SPARE_COST] = sum(store.bought * store.spec.price for store in stores)
    totals[SystemTotal.HOLDING_COST] = sum(
        store.totals[StoreTotal.STOCK_TIME] * store.spec.holding_cost for store in stores
    )
    prices = sum(unit.component.price for unit in units) if plant.warm_up == 0 else 0.0
    outage_cost = (
        totals[SystemTotal.DOWNTIME] * plant.downtime_cost
        + totals[SystemTotal.FAILURES] * plant.failure_cost
        + totals[SystemTotal.PLANNED_STOPS] * plant.planned_stop_cost
    )
    spending = SystemTotal.REPAIR_COST, SystemTotal.TASK_COST, SystemTotal.SPARE_COST, SystemTotal.HOLDING_COST
    totals[SystemTotal.COST] = sum((totals[column] for column in spending), prices) + outage_cost
