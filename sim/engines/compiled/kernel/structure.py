"""The evaluator of the block diagram: which blocks are up and what they deliver, following only what has changed."""

from sim.engines.compiled.kernel.entities import Block, Diagram, Node, Unit
from sim.engines.compiled.kernel.network import network_output
from sim.engines.compiled.kernel.state import SimulationState, WhatIf
from sim.engines.compiled.kernel.subject_set import add, pop
from sim.engines.states import RUNNING, SOUND
from sim.sampling.inlining import inlined


@inlined
def set_running(state: SimulationState, unit: Unit, running: bool) -> None:
    """Tell the blocks that list the unit. They, and the blocks above them, follow at the next `evaluate`."""
    _set_node(state, state.diagram, unit.node, running, unit.capacity if running else 0.0)
    note_change(state, unit)


@inlined
def note_change(state: SimulationState, unit: Unit) -> None:
    """Note that the unit's health or duty has changed, for the next what-if."""
    what_if = state.plant.what_if
    if what_if is not None:
        add(what_if.stale_units, unit)


@inlined
def evaluate(state: SimulationState, diagram: Diagram) -> None:
    """Bring the blocks up to date, inner ones first."""
    while diagram.changed.word != 0:
        block = pop(diagram.changed, diagram.blocks)
        up, flow = block_state(block, diagram.peak)
        if up != block.up or flow != block.flow:
            _set_node(state, diagram, block, up, flow)


@inlined
def block_state(block: Block, peak: float) -> tuple[bool, float]:
    """Whether the block is up, and what it can deliver, given its members' states."""
    network = block.network
    if network is not None:
        output = network_output(network, block.members)
        return output >= 0.0, min(max(output, 0.0), peak)
    up = block.members_up >= block.need
    return up, min(block.flows[1], peak) if up and len(block.flows) > 0 else 0.0


@inlined
def _set_node(state: SimulationState, diagram: Diagram, node: Node, up: bool, flow: float) -> None:
    change = int(up) - int(node.up)
    node.up, node.flow = up, flow
    if node.is_named and change != 0:
        node.downtime += state.counted_time - node.down_since if up else 0.0
        node.down_since = state.counted_time
    if node.parent is not None:
        _set_member(diagram, node.parent, node.position, change, flow)
        if len(node.other_parents) > 0:
            _tell_other_parents(diagram, node, change)


def _tell_other_parents(diagram: Diagram, node: Node, change: int) -> None:
    for membership in node.other_parents:
        _set_member(diagram, membership.block, membership.position, change, node.flow)


@inlined
def _set_member(diagram: Diagram, block: Block, position: int, change: int, flow: float) -> None:
    block.members_up += change
    has_flows = len(block.flows) > 0
    if has_flows:
        set_member_flow(block, position, flow)
    if has_flows or block.network is not None or (block.members_up >= block.need) != block.up:
        add(diagram.changed, block)


@inlined
def set_member_flow(block: Block, position: int, flow: float) -> None:
    """Update one path of the block's tree of flows. Unlike a running sum, it gathers no rounding."""
    flows, entry = block.flows, len(block.members) + position
    flows[entry] = flow
    while entry > 1:
        flow = min(flow, flows[entry ^ 1]) if block.is_series else flow + flows[entry ^ 1]
        entry >>= 1
        flows[entry] = flow


def is_down_by_failures(state: SimulationState, what_if: WhatIf) -> bool:
    """Whether the system would be down with every unit running that is not failed."""
    assume_as_is(state, what_if)
    return not _is_up(state, what_if.unfailed)


def would_be_up_without_stops(state: SimulationState, what_if: WhatIf) -> bool:
    """Whether the system would be up, had the units that work stopped in this round kept running."""
    assume_as_is(state, what_if)
    unit = state.first_stopped
    while unit is not None:
        _assume(state, what_if.trial, unit, unit.health == SOUND)
        add(what_if.stale_units, unit)
        unit = unit.next_stopped
    return _is_up(state, what_if.trial)


def is_needed_for_outage(state: SimulationState, what_if: WhatIf, unit: Unit) -> bool:
    """Whether the system would be up if the unit ran. If not, it is assumed to run until the next `assume_as_is`."""
    _assume(state, what_if.trial, unit, True)
    is_needed = _is_up(state, what_if.trial)
    _assume(state, what_if.trial, unit, not is_needed)
    add(what_if.stale_units, unit)
    return is_needed


def assume_as_is(state: SimulationState, what_if: WhatIf) -> None:
    while what_if.stale_units.word != 0:
        unit = pop(what_if.stale_units, state.plant.units)
        _assume(state, what_if.unfailed, unit, unit.health == SOUND)
        _assume(state, what_if.trial, unit, unit.duty == RUNNING)


def _assume(state: SimulationState, copy: Diagram, unit: Unit, running: bool) -> None:
    node = copy.units[unit.number]
    if node.up != running:
        _set_node(state, copy, node, running, 0.0)


def _is_up(state: SimulationState, copy: Diagram) -> bool:
    evaluate(state, copy)
    return copy.system.up


def mark_cutting_blocks(state: SimulationState) -> None:
    """Find, above the units that stopped in this round, the blocks joined to the system by blocks that are all down."""
    diagram, unit = state.diagram, state.first_stopped
    while unit is not None:
        _add_parents(diagram, unit.node)
        unit = unit.next_stopped
    outermost: Block | None = None
    while diagram.changed.word != 0:
        block = pop(diagram.changed, diagram.blocks)
        outermost, block.next_to_check = block, outermost
        if not block.up:
            _add_parents(diagram, block)
    while outermost is not None:
        outermost.cuts_system = cuts_system(diagram, outermost)
        outermost = outermost.next_to_check


def _add_parents(diagram: Diagram, node: Node) -> None:
    if node.parent is not None:
        add(diagram.changed, node.parent)
    for membership in node.other_parents:
        add(diagram.changed, membership.block)


def cuts_system(diagram: Diagram, node: Node) -> bool:
    cuts = node.index == diagram.system.index or (node.parent is not None and node.parent.cuts_system)
    for membership in node.other_parents:
        cuts |= membership.block.cuts_system
    return cuts and not node.up
