"""Completing a history's totals at the horizon, and writing its row."""

from sim.engines.compiled.kernel.control_variates import failure_control
from sim.engines.compiled.kernel.entities import NEVER, OUT_OF_SERVICE, Crew, Queue, Store, Unit
from sim.engines.compiled.kernel.outages import end_outage
from sim.engines.compiled.kernel.queues import change_stock, leave
from sim.engines.compiled.kernel.state import UP, SimulationState
from sim.engines.compiled.kernel.throughput import count_unmet_demand
from sim.engines.histories import CrewTotal, StoreTotal, SystemTotal, UnitTotal

_SYSTEM_WIDTH, _UNIT_WIDTH, _CREW_WIDTH, _STORE_WIDTH = map(len, (SystemTotal, UnitTotal, CrewTotal, StoreTotal))


def write_row(state: SimulationState, start: int) -> None:
    plant, rows = state.plant, state.batch.rows
    state.now = state.counted_time = plant.horizon
    rows[start + SystemTotal.UP_AT_END] = state.system_state == UP
    if state.system_state != UP:
        end_outage(state, NEVER)
    demand = plant.demand
    if demand is not None:
        count_unmet_demand(state, demand)
    column, unit_failures, holding_cost = start + _SYSTEM_WIDTH, 0, 0.0
    for unit in plant.units:
        _write_unit(state, unit, column)
        unit_failures += unit.failures
        column += _UNIT_WIDTH
    for node in plant.named_blocks:
        rows[column] = node.downtime + (0.0 if node.up else state.counted_time - node.down_since)
        column += 1
    for crew in plant.crews:
        _write_crew(state, crew, column)
        column += _CREW_WIDTH
    for store in plant.stores:
        _write_store(state, store, column)
        holding_cost += store.holding_cost * store.stock_time
        column += _STORE_WIDTH
    _write_system(state, start, unit_failures, holding_cost)


def _write_system(state: SimulationState, start: int, unit_failures: int, holding_cost: float) -> None:
    plant, rows, totals = state.plant, state.batch.rows, state.totals
    maintenance_cost = totals.repair_cost + totals.task_cost + totals.spare_cost + holding_cost
    rows[start + SystemTotal.DOWNTIME] = totals.downtime
    rows[start + SystemTotal.FAILURES] = totals.failures
    rows[start + SystemTotal.PLANNED_STOPS] = totals.planned_stops
    rows[start + SystemTotal.OUTAGES] = totals.outages
    rows[start + SystemTotal.UNIT_FAILURES] = unit_failures
    rows[start + SystemTotal.TASKS] = totals.tasks
    rows[start + SystemTotal.COST] = plant.prices + maintenance_cost + outage_cost(state, start)
    rows[start + SystemTotal.REPAIR_COST] = totals.repair_cost
    rows[start + SystemTotal.TASK_COST] = totals.task_cost
    rows[start + SystemTotal.SPARE_COST] = totals.spare_cost
    rows[start + SystemTotal.HOLDING_COST] = holding_cost
    rows[start + SystemTotal.FIRST_FAILURE] = totals.first_failure
    rows[start + SystemTotal.ANY_FAILURE] = totals.failures > 0
    rows[start + SystemTotal.OVERLAP_CONTROL] = totals.overlap_control
    rows[start + SystemTotal.FAILURE_CONTROL] = failure_control(state) if state.controls else 0.0
    rows[start + SystemTotal.UNSERVED] = totals.unserved
    rows[start + SystemTotal.SHORTFALL_TIME] = totals.shortfall_time
    rows[start + SystemTotal.EVENTS] = totals.events


def outage_cost(state: SimulationState, start: int) -> float:
    plant, rows = state.plant, state.batch.rows
    return (
        plant.downtime_cost * rows[start + SystemTotal.DOWNTIME]
        + plant.failure_cost * rows[start + SystemTotal.FAILURES]
        + plant.planned_stop_cost * rows[start + SystemTotal.PLANNED_STOPS]
    )


def unit_column(number: int) -> int:
    return _SYSTEM_WIDTH + number * _UNIT_WIDTH


def _write_unit(state: SimulationState, unit: Unit, start: int) -> None:
    rows = state.batch.rows
    still_out = state.counted_time - unit.out_since if unit.status == OUT_OF_SERVICE else 0.0
    rows[start + UnitTotal.FAILURES] = unit.failures
    rows[start + UnitTotal.DOWNTIME] = unit.downtime + still_out
    rows[start + UnitTotal.COST] = unit.cost
    rows[start + UnitTotal.OUTAGES] = unit.outages
    rows[start + UnitTotal.OUTAGE_TIME] = unit.outage_time


def _write_crew(state: SimulationState, crew: Crew, start: int) -> None:
    rows = state.batch.rows
    rows[start + CrewTotal.JOBS] = crew.jobs
    rows[start + CrewTotal.BUSY_TIME] = crew.busy_time
    rows[start + CrewTotal.WAITING_TIME] = _all_waiting_time(state, crew.queue)


def _write_store(state: SimulationState, store: Store, start: int) -> None:
    rows = state.batch.rows
    change_stock(state, store, 0)
    rows[start + StoreTotal.REQUESTS] = store.requests
    rows[start + StoreTotal.FILLED_AT_ONCE] = store.filled_at_once
    rows[start + StoreTotal.WAITING_TIME] = _all_waiting_time(state, store.queue)
    rows[start + StoreTotal.STOCK_TIME] = store.stock_time
    rows[start + StoreTotal.ORDERS] = store.orders


def _all_waiting_time(state: SimulationState, queue: Queue) -> float:
    order = queue.first
    while order is not None:
        leave(state, queue, order)
        order = queue.first
    return queue.waiting_time
