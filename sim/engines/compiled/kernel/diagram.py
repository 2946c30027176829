"""Which blocks are up, kept current as units start and stop running."""

from sim.engines.compiled.kernel.entities import Block, Node
from sim.engines.compiled.kernel.network import is_connected
from sim.engines.compiled.kernel.state import SimulationState
from sim.sampling.inlining import inlined


@inlined
def switch(state: SimulationState, node: Node, up: bool) -> None:
    """Switch a unit's node and every block that follows it. All of them move the same way, so order does not matter."""
    _switch_node(state, node, up)
    changed: Block | None = None
    while True:
        for block in node.parents:
            block.members_up += 2 * up - 1
            if block.node.up != up and _is_up(block) == up:
                _switch_node(state, block.node, up)
                block.next_changed = changed
                changed = block
        if changed is None:
            return
        node = changed.node
        changed = changed.next_changed


@inlined
def _is_up(block: Block) -> bool:
    network = block.network
    if network is None:
        return block.members_up >= block.need
    return is_connected(network, block.members)


@inlined
def _switch_node(state: SimulationState, node: Node, up: bool) -> None:
    node.up = up
    if up:
        node.downtime += state.counted_time - node.down_since
    else:
        node.down_since = state.counted_time


def mark_cutting_blocks(state: SimulationState) -> None:
    """Find the blocks that are down and joined to the system by blocks that are all down."""
    blocks = state.plant.blocks
    for number in range(len(blocks) - 1, -1, -1):
        blocks[number].cuts_system = cuts_system(state, blocks[number].node)


def cuts_system(state: SimulationState, node: Node) -> bool:
    if node.up:
        return False
    for block in node.parents:
        if block.cuts_system:
            return True
    return node is state.plant.system
