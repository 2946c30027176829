"""Closing a history's accounts at the horizon and writing its row."""

from __future__ import annotations

from sim.engines.compiled.kernel.control_variates import failure_control
from sim.engines.compiled.kernel.entities import NEVER, OUT_OF_SERVICE, Crew, Queue, Store, Unit
from sim.engines.compiled.kernel.outages import end_outage
from sim.engines.compiled.kernel.queues import change_stock, leave
from sim.engines.compiled.kernel.state import UP, World
from sim.engines.compiled.kernel.throughput import count_unmet_demand
from sim.engines.histories import CrewTotal, StoreTotal, SystemTotal, UnitTotal

_SYSTEM_WIDTH, _UNIT_WIDTH, _CREW_WIDTH, _STORE_WIDTH = map(len, (SystemTotal, UnitTotal, CrewTotal, StoreTotal))


def write_row(world: World, start: int) -> None:
    parts, rows = world.parts, world.batch.rows
    world.now = world.clock = parts.horizon
    rows[start + SystemTotal.UP_AT_END] = world.system_state == UP
    if world.system_state != UP:
        end_outage(world, NEVER)
    demand = parts.demand
    if demand is not None:
        count_unmet_demand(world, demand)
    column, unit_failures, holding_cost = start + _SYSTEM_WIDTH, 0, 0.0
    for unit in parts.units:
        _write_unit(world, unit, column)
        unit_failures += unit.failures
        column += _UNIT_WIDTH
    for node in parts.named_blocks:
        rows[column] = node.downtime + (0.0 if node.up else world.clock - node.down_since)
        column += 1
    for crew in parts.crews:
        _write_crew(world, crew, column)
        column += _CREW_WIDTH
    for store in parts.stores:
        _write_store(world, store, column)
        holding_cost += store.holding_cost * store.stock_time
        column += _STORE_WIDTH
    _write_system(world, start, unit_failures, holding_cost)


def _write_system(world: World, start: int, unit_failures: int, holding_cost: float) -> None:
    parts, rows, tally = world.parts, world.batch.rows, world.tally
    upkeep = tally.repair_cost + tally.task_cost + tally.spare_cost + holding_cost
    rows[start + SystemTotal.DOWNTIME] = tally.downtime
    rows[start + SystemTotal.FAILURES] = tally.failures
    rows[start + SystemTotal.PLANNED_STOPS] = tally.planned_stops
    rows[start + SystemTotal.OUTAGES] = tally.outages
    rows[start + SystemTotal.UNIT_FAILURES] = unit_failures
    rows[start + SystemTotal.TASKS] = tally.tasks
    rows[start + SystemTotal.COST] = parts.prices + upkeep + outage_cost(world, start)
    rows[start + SystemTotal.REPAIR_COST] = tally.repair_cost
    rows[start + SystemTotal.TASK_COST] = tally.task_cost
    rows[start + SystemTotal.SPARE_COST] = tally.spare_cost
    rows[start + SystemTotal.HOLDING_COST] = holding_cost
    rows[start + SystemTotal.FIRST_FAILURE] = tally.first_failure
    rows[start + SystemTotal.ANY_FAILURE] = tally.failures > 0
    rows[start + SystemTotal.OVERLAP_CONTROL] = tally.overlap_control
    rows[start + SystemTotal.FAILURE_CONTROL] = failure_control(world) if world.controls else 0.0
    rows[start + SystemTotal.UNSERVED] = tally.unserved
    rows[start + SystemTotal.SHORTFALL_TIME] = tally.shortfall_time
    rows[start + SystemTotal.EVENTS] = tally.events


def outage_cost(world: World, start: int) -> float:
    parts, rows = world.parts, world.batch.rows
    return (
        parts.downtime_cost * rows[start + SystemTotal.DOWNTIME]
        + parts.failure_cost * rows[start + SystemTotal.FAILURES]
        + parts.planned_stop_cost * rows[start + SystemTotal.PLANNED_STOPS]
    )


def unit_column(number: int) -> int:
    return _SYSTEM_WIDTH + number * _UNIT_WIDTH


def _write_unit(world: World, unit: Unit, start: int) -> None:
    rows = world.batch.rows
    still_out = world.clock - unit.out_since if unit.status == OUT_OF_SERVICE else 0.0
    rows[start + UnitTotal.FAILURES] = unit.failures
    rows[start + UnitTotal.DOWNTIME] = unit.downtime + still_out
    rows[start + UnitTotal.COST] = unit.cost
    rows[start + UnitTotal.OUTAGES] = unit.outages
    rows[start + UnitTotal.OUTAGE_TIME] = unit.outage_time


def _write_crew(world: World, crew: Crew, start: int) -> None:
    rows = world.batch.rows
    rows[start + CrewTotal.JOBS] = crew.jobs
    rows[start + CrewTotal.BUSY_TIME] = crew.busy_time
    rows[start + CrewTotal.WAITING_TIME] = _all_waiting_time(world, crew.queue)


def _write_store(world: World, store: Store, start: int) -> None:
    rows = world.batch.rows
    change_stock(world, store, 0)
    rows[start + StoreTotal.REQUESTS] = store.requests
    rows[start + StoreTotal.FILLED_AT_ONCE] = store.filled_at_once
    rows[start + StoreTotal.WAITING_TIME] = _all_waiting_time(world, store.queue)
    rows[start + StoreTotal.STOCK_TIME] = store.stock_time
    rows[start + StoreTotal.ORDERS] = store.orders


def _all_waiting_time(world: World, queue: Queue) -> float:
    order = queue.first
    while order is not None:
        leave(world, queue, order)
        order = queue.first
    return queue.waiting_time
