"""Which failures an outage is put down to, and which further failures could join them."""

from __future__ import annotations

from sim.engines.compiled.kernel.state import Block
from sim.engines.compiled.kernel.world import World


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
