"""Works the rounds of the instant that an event begins, until only waiting is left: see docs/order-of-events.md."""

import math

import numpy as np

from analysis.exact.markov.limits import check_branching
from analysis.exact.markov.states import (
    IDLE,
    JUST_JOINED,
    NONE,
    RUNNING,
    STARTING,
    Cells,
    Flags,
    Indices,
    Layout,
    Moves,
)
from analysis.exact.markov.structure import system_up
from sim.model.plant import PlantBlock, Structure

_SHIFT = 16  # the bits of a cell


def finish_instant(layout: Layout, moves: Moves) -> Moves:
    """Take moves whose event has just happened to the states in which they come to rest."""
    finished = []
    while True:
        for store in range(len(layout.plant.stores)):
            _order(layout, moves, store)
            _hand_out_spares(layout, moves, store)
        _start_repairs(layout, moves)
        failed_before = moves.unit_failures.copy()
        parent = np.arange(len(moves))
        for block in layout.plant.blocks:
            if block.structure is Structure.STANDBY:
                moves, parent = _start_standby(layout, moves, parent, block)
        _count_system_failures(layout, moves)
        goes_on = _end_what_takes_no_time(layout, moves) | (moves.unit_failures > failed_before[parent])
        finished.append(moves.copy_of(~goes_on))
        if not goes_on.any():
            break
        moves = moves.copy_of(goes_on)
    moves = Moves.joined(finished)
    _write_in_standard_form(layout, moves.cells)
    return moves


def _order(layout: Layout, moves: Moves, store: int) -> None:
    spec = layout.plant.stores[store]
    if spec.reorder_at is None:
        return
    orders = moves.cells[:, layout.orders][:, store]
    waiting = (layout.awaited_store[layout.units, moves.cells[:, layout.status]] == store).sum(axis=1)
    position = moves.cells[:, layout.on_hand][:, store] + orders.astype(np.intp) * spec.order - waiting
    placed = np.maximum((spec.reorder_at - position) // spec.order + 1, 0)
    orders += placed
    moves.cost += placed * (spec.order * spec.price)


def _hand_out_spares(layout: Layout, moves: Moves, store: int) -> None:
    status, on_hand = moves.cells[:, layout.status], moves.cells[:, layout.on_hand][:, store]
    served = _first_in_queue(layout, moves.cells, layout.awaited_store[layout.units, status] == store, on_hand)
    on_hand -= served.sum(axis=1)
    status += served
    moves.cells[:, layout.place][served] = JUST_JOINED


def _start_repairs(layout: Layout, moves: Moves) -> None:
    status = moves.cells[:, layout.status]
    starts = layout.needs_no_crew[layout.units, status]
    if layout.plant.crews:
        awaited, busy = layout.awaited_crew[layout.units, status], layout.busy_crew[layout.units, status]
        for crew, spec in enumerate(layout.plant.crews):
            free = min(spec.size, len(layout.units)) - (busy == crew).sum(axis=1)
            starts |= _first_in_queue(layout, moves.cells, awaited == crew, free)
    rows, units = np.nonzero(starts)
    moves.cost += np.bincount(rows, layout.repair_cost[units, status[rows, units]], len(moves))
    status += starts


def _first_in_queue(layout: Layout, cells: Cells, waiting: Flags, room: Indices | Cells) -> Flags:
    served = waiting & (room > 0)[:, None]
    contested = np.flatnonzero(served.sum(axis=1) > room)
    served[contested] &= _places(layout, cells[contested], waiting[contested]) < room[contested, None]
    return np.asarray(served)


def _places(layout: Layout, cells: Cells, waiting: Flags) -> Indices:
    """Each waiting unit's place, from 0: by priority, then time of joining, then file order."""
    key = (layout.precedence[layout.units, cells[:, layout.status]] << _SHIFT) + cells[:, layout.place]
    order = np.argsort(np.where(waiting, key, np.iinfo(np.intp).max), axis=1, kind="stable")
    places = np.empty_like(order)
    np.put_along_axis(places, order, layout.units[None, :], axis=1)
    return places


def _start_standby(layout: Layout, moves: Moves, parent: Indices, block: PlantBlock) -> tuple[Moves, Indices]:
    """Start units. A start that may fail splits its move in two; `parent` is the row that each came from."""
    members = np.array(block.members, np.intp)
    status = moves.cells[:, members]
    missing = block.need - ((status == RUNNING) | (status == STARTING)).sum(axis=1)
    for unit in members[(status[missing > 0] == IDLE).any(axis=0)].tolist():
        rows = np.flatnonzero((missing > 0) & (moves.cells[:, unit] == IDLE))
        success = layout.plant.units[unit].component.start_success
        if success < 1 and len(rows):
            check_branching(len(moves) + len(rows), layout.width)
            failed = moves.copy_of(rows, 1 - success)
            failed.fail(layout, np.arange(len(rows)), unit, 0)
            moves = Moves.joined([moves, failed])
            missing, parent = np.append(missing, missing[rows]), np.append(parent, parent[rows])
            moves.rate[rows] *= success
        moves.cells[rows, unit] = RUNNING if layout.ends_at_once[unit, STARTING] else STARTING
        missing[rows] -= 1
    return moves, parent


def _count_system_failures(layout: Layout, moves: Moves) -> None:
    up = system_up(layout.plant, moves.cells[:, layout.status] == RUNNING)
    moves.failures += moves.up & ~up
    moves.up = up


def _end_what_takes_no_time(layout: Layout, moves: Moves) -> Flags:
    """Step 1 of the next round. Returns the moves in which it had anything to do."""
    status = moves.cells[:, layout.status]
    rows, units = np.nonzero(layout.ends_at_once[layout.units, status])
    status[rows, units] = layout.after_end[units, status[rows, units]]
    acted = np.bincount(rows, minlength=len(moves)) > 0
    for store, spec in enumerate(layout.plant.stores):
        if layout.lead_rates[store] == math.inf:
            orders = moves.cells[:, layout.orders][:, store]
            acted |= orders > 0
            moves.cells[:, layout.on_hand][:, store] += orders * spec.order
            orders[:] = 0
    return acted


def _write_in_standard_form(layout: Layout, cells: Cells) -> None:
    """Number each queue from 0 and sort each lump, so that states with the same future are written alike."""
    status = cells[:, layout.status]
    places = np.zeros(status.shape, np.intp)
    for table in (layout.awaited_store, layout.awaited_crew):
        for queue in np.unique(table[table != NONE]):
            waiting = table[layout.units, status] == queue
            rows = np.flatnonzero(waiting.sum(axis=1) > 1)
            places[rows] += _places(layout, cells[rows], waiting[rows]) * waiting[rows]
    if (layout.lumps != layout.units).any():
        key = np.sort((((layout.lumps << _SHIFT) + status) << _SHIFT) + places, axis=1)
        status[:], places = (key >> _SHIFT) % (1 << _SHIFT), key % (1 << _SHIFT)
    cells[:, layout.place] = places
