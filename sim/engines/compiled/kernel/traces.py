"""Passing marks on, so that an outage is also put down to failures that led to it and have since been put right."""

from __future__ import annotations

from sim.engines.compiled.kernel.basics import enrol
from sim.engines.compiled.kernel.state import NATURAL, REPAIR, STARTING, Crew, Queue, Standby
from sim.engines.compiled.kernel.world import Chain, World


def pass_marks_on(world: World, chain: Chain) -> None:
    """At the end of a round. A failed unit that waits takes on the marks of what it waits for."""
    for store in world.parts.stores:
        if store.on_hand >= chain.well_stocked[store.number]:
            store.marks = 0
        _mark_waiting_units(world, store.queue, store.marks)
    for crew in world.parts.crews:
        if crew.queue.first is not None:
            _mark_waiting_units(world, crew.queue, _marks_of_repairs(world, chain, crew))
    for standby in world.parts.standbys:
        if standby.marks != 0 and _is_settled(standby):
            standby.marks = 0


def _mark_waiting_units(world: World, queue: Queue, marks: int) -> None:
    order = queue.first
    while order is not None:
        if order.job.kind == REPAIR:
            order.unit.marks |= marks
            if marks > NATURAL:
                enrol(world.marked_units, order.unit.number)
        order = order.behind


def _marks_of_repairs(world: World, chain: Chain, crew: Crew) -> int:
    marks = 0
    for unit in world.parts.units:
        work = unit.work
        if work is not None and work.job.kind == REPAIR and work.job.crew is crew:
            marks |= unit.marks * chain.traced_units[unit.number]
    return marks


def _is_settled(standby: Standby) -> bool:
    """Whether it has all the running units that it needs."""
    starting = 0
    for unit in standby.units:
        starting += unit.status == STARTING
    return standby.missing + starting == 0
