"""Completing a history's totals at the horizon, and writing its row."""

from collections.abc import Sequence

from sim.engines.compiled.kernel.control_variates import failure_control
from sim.engines.compiled.kernel.entities import NEVER, Unit
from sim.engines.compiled.kernel.jobs import end_progress, leave_queues
from sim.engines.compiled.kernel.outages import end_outage
from sim.engines.compiled.kernel.state import UP, SimulationState
from sim.engines.compiled.kernel.stores import change_stock
from sim.engines.compiled.kernel.throughput import count_unmet_demand
from sim.engines.histories import StoreTotal, SystemTotal, UnitTotal
from sim.sampling.inlining import inlined

_SYSTEM_WIDTH, _UNIT_WIDTH = len(SystemTotal), len(UnitTotal)


def write_row(state: SimulationState, start: int) -> None:
    """Write the totals in the order of `Columns`."""
    plant, rows = state.plant, state.batch.rows
    _close_totals(state)
    column = _write(rows, start, state.totals)
    rows[start + SystemTotal.COST] += outage_cost(state, start)
    for unit in plant.units:
        column = _write(rows, column, unit.totals)
    for node in plant.named_blocks:
        rows[column] = node.downtime + (0.0 if node.up else state.counted_time - node.down_since)
        column += 1
    for crew in plant.crews:
        column = _write(rows, column, crew.totals)
    for store in plant.stores:
        column = _write(rows, column, store.totals)


@inlined
def _write(rows: list[float], start: int, totals: Sequence[float]) -> int:
    for column in range(len(totals)):
        rows[start + column] = totals[column]
    return start + len(totals)


def _close_totals(state: SimulationState) -> None:
    """Book the time of all that is still going on at the horizon."""
    plant, totals = state.plant, state.totals
    state.now = state.counted_time = plant.horizon
    totals[SystemTotal.FAILURE_CONTROL] = failure_control(state) if state.controls else 0.0
    totals[SystemTotal.UP_AT_END] = state.system_state == UP
    if state.system_state != UP:
        end_outage(state, NEVER)
    if plant.demand is not None:
        count_unmet_demand(state, plant.demand)
    for unit in plant.units:
        _close_unit(state, unit)
    for store in plant.stores:
        change_stock(state, store, 0)
        totals[SystemTotal.HOLDING_COST] += store.holding_cost * store.totals[StoreTotal.STOCK_TIME]
    work_cost = totals[SystemTotal.REPAIR_COST] + totals[SystemTotal.TASK_COST]
    totals[SystemTotal.COST] += work_cost + totals[SystemTotal.SPARE_COST] + totals[SystemTotal.HOLDING_COST]


@inlined
def _close_unit(state: SimulationState, unit: Unit) -> None:
    state.totals[SystemTotal.UNIT_FAILURES] += unit.totals[UnitTotal.FAILURES]
    if not unit.in_service:
        unit.totals[UnitTotal.DOWNTIME] += state.counted_time - unit.out_since
    if unit.in_progress is not None:
        end_progress(state, unit, unit.in_progress)
    if unit.first_waiting is not None:
        leave_queues(state, unit.first_waiting)


def outage_cost(state: SimulationState, start: int) -> float:
    plant, rows = state.plant, state.batch.rows
    return (
        plant.downtime_cost * rows[start + SystemTotal.DOWNTIME]
        + plant.failure_cost * rows[start + SystemTotal.FAILURES]
        + plant.planned_stop_cost * rows[start + SystemTotal.PLANNED_STOPS]
    )


def unit_column(number: int) -> int:
    return _SYSTEM_WIDTH + number * _UNIT_WIDTH
