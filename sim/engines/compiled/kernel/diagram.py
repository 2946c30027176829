"""Which blocks are up, kept current as units start and stop running."""

from __future__ import annotations

from sim.engines.compiled.kernel.entities import Block, Node
from sim.engines.compiled.kernel.network import is_connected
from sim.engines.compiled.kernel.state import World
from sim.sampling.inlining import inlined


@inlined
def switch(world: World, node: Node, up: bool) -> None:
    """Switch a unit's node and every block that follows it. All of them move the same way, so order does not matter."""
    _switch_node(world, node, up)
    changed: Block | None = None
    while True:
        for block in node.parents:
            block.members_up += 2 * up - 1
            if block.node.up != up and _holds(block) == up:
                _switch_node(world, block.node, up)
                block.next_changed = changed
                changed = block
        if changed is None:
            return
        node = changed.node
        changed = changed.next_changed


@inlined
def _holds(block: Block) -> bool:
    network = block.network
    if network is None:
        return block.members_up >= block.need
    return is_connected(network, block.members)


@inlined
def _switch_node(world: World, node: Node, up: bool) -> None:
    node.up = up
    if up:
        node.downtime += world.clock - node.down_since
    else:
        node.down_since = world.clock


def mark_cutting_blocks(world: World) -> None:
    """Find the blocks that are down and joined to the system by blocks that are all down."""
    blocks = world.parts.blocks
    for number in range(len(blocks) - 1, -1, -1):
        blocks[number].cuts_system = cuts_system(world, blocks[number].node)


def cuts_system(world: World, node: Node) -> bool:
    if node.up:
        return False
    for block in node.parents:
        if block.cuts_system:
            return True
    return node is world.parts.system
