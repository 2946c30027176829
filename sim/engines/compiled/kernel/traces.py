"""Passing marks on, so that an outage is also put down to failures that led to it and have since been put right."""

from __future__ import annotations

from sim.engines.compiled.kernel.basics import enrol
from sim.engines.compiled.kernel.state import NATURAL, REPAIR, STARTING, Job, Order, Standby
from sim.engines.compiled.kernel.world import Chain, World


def pass_marks_on(world: World, chain: Chain) -> None:
    """At the end of a round. A failed unit that waits takes on the marks of what it waits for."""
    for store in world.parts.stores:
        if store.on_hand >= chain.well_stocked[store.number]:
            store.marks = 0
        order = store.queue.first
        while order is not None:
            _mark(world, order, store.marks)
            order = order.behind
    for crew in world.parts.crews:
        order = crew.queue.first
        while order is not None:
            _mark(world, order, _marks_of_other_repairs(world, chain, order.job))
            order = order.behind
    for standby in world.parts.standbys:
        if standby.marks != 0 and _is_settled(standby):
            standby.marks = 0


def _mark(world: World, order: Order, marks: int) -> None:
    if order.job.kind == REPAIR:
        order.unit.marks |= marks
        if marks > NATURAL:
            enrol(world.marked_units, order.unit.number)


def _marks_of_other_repairs(world: World, chain: Chain, waiting: Job) -> int:
    """Of those that occupy its crew. A wait behind the same repair is about as long as its own, so adds little."""
    marks = 0
    for unit in world.parts.units:
        work = unit.work
        if work is not None and work.job.kind == REPAIR and work.job.crew is waiting.crew and work.job is not waiting:
            marks |= unit.marks * chain.traced_units[unit.number]
    return marks


def _is_settled(standby: Standby) -> bool:
    """Whether it has all the running units that it needs."""
    starting = 0
    for unit in standby.units:
        starting += unit.status == STARTING
    return standby.missing + starting == 0
