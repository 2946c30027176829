"""Which failures an outage is put down to, and which further failures could join them."""

from __future__ import annotations

from sim.engines.compiled.kernel.entities import NATURAL, REPAIR, STARTING, Block, Job, Order, Standby
from sim.engines.compiled.kernel.index_set import enrol
from sim.engines.compiled.kernel.state import Chain, World


def marks_of_outage(world: World) -> int:
    """The marks of the failed units in one cut: from the system down, a series' first down member, else all of them."""
    parts = world.parts
    _select_only_system(world)
    for number in range(len(parts.blocks) - 1, -1, -1):
        if parts.blocks[number].node.selected:
            _select_down_members(parts.blocks[number])
    marks = 0
    for unit in parts.units:
        if unit.node.selected and unit.failed_mode is not None:
            marks |= unit.marks
        standby = unit.standby
        if unit.node.selected and standby is not None:
            marks |= standby.marks
    return marks


def _select_down_members(block: Block) -> None:
    for member in block.members:
        if not member.up:
            member.selected = True
            if block.is_series:
                return


def select_likely_partners(world: World) -> None:
    """Select the units that no series block separates from those that the chain has failed."""
    parts = world.parts
    for unit in parts.units:
        unit.node.holds_chain = world.marked_units.listed[unit.number]
    for block in parts.blocks:
        block.node.holds_chain = False
        for member in block.members:
            block.node.holds_chain |= member.holds_chain
    _select_only_system(world)
    for number in range(len(parts.blocks) - 1, -1, -1):
        block = parts.blocks[number]
        if block.node.selected:
            for member in block.members:
                member.selected |= member.holds_chain or not (block.is_series and block.node.holds_chain)


def _select_only_system(world: World) -> None:
    for unit in world.parts.units:
        unit.node.selected = False
    for block in world.parts.blocks:
        block.node.selected = False
    world.parts.system.selected = True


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
