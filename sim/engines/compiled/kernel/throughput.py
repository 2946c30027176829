"""What the system can deliver, and the demand that this leaves unmet."""

import math

from sim.engines.compiled.kernel.entities import Block, Demand, Node, Unit
from sim.engines.compiled.kernel.index_set import add, clear, sort
from sim.engines.compiled.kernel.network import maximum_flow
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.limits import SHORTFALL


def change_output(state: SimulationState, unit: Unit) -> None:
    unit.node.flow = unit.component.capacity if unit.node.up else 0.0
    _mark_parents_dirty(state, unit.node)


def _mark_parents_dirty(state: SimulationState, node: Node) -> None:
    for block in node.parents:
        add(state.dirty_flows, block.number)


def update_delivery(state: SimulationState, demand: Demand) -> None:
    """Work out the flow of every block above a unit that has changed, inner blocks first."""
    dirty, blocks = state.dirty_flows, state.plant.blocks
    place = 0
    while place < dirty.size:
        _mark_parents_dirty(state, blocks[dirty.indices[place]].node)
        place += 1
    sort(dirty)
    for place in range(dirty.size):
        block = blocks[dirty.indices[place]]
        block.node.flow = _flow_of(block)
    clear(dirty)
    delivery = min(state.plant.system.flow, demand.peak)
    if delivery != state.delivery:
        count_unmet_demand(state, demand)
        state.delivery = delivery


def _flow_of(block: Block) -> float:
    if not block.node.up:
        return 0.0
    network = block.network
    if network is not None:
        return maximum_flow(network, block.members)
    least, total = math.inf, 0.0
    for member in block.members:
        least = min(least, member.flow)
        total += member.flow
    return least if block.is_series else total


def count_unmet_demand(state: SimulationState, demand: Demand) -> None:
    """Count the time since the delivery last changed."""
    start, end = state.delivery_since, state.counted_time
    state.delivery_since = end
    if state.delivery >= demand.peak or end <= start:
        return
    if len(demand.levels) == 1:
        _count_level(state, demand.peak, end - start)
        return
    first, last = int(start / demand.step), int(end / demand.step)
    _count_level(state, demand.levels[first % len(demand.levels)], min(end, (first + 1) * demand.step) - start)
    if last > first:
        _count_whole_steps(state, demand, first + 1, last - first - 1)
        _count_level(state, demand.levels[last % len(demand.levels)], end - last * demand.step)


def _count_whole_steps(state: SimulationState, demand: Demand, first: int, steps: int) -> None:
    period = len(demand.levels)
    cycles, extra, row = steps // period, steps % period, first % period
    for offset in range(min(steps, period)):
        _count_level(state, demand.levels[row], demand.step * (cycles + (offset < extra)))
        row = row + 1 if row + 1 < period else 0


def _count_level(state: SimulationState, level: float, duration: float) -> None:
    if state.delivery < level * (1.0 - SHORTFALL) and duration > 0.0:
        state.totals.unserved += (level - state.delivery) * duration
        state.totals.shortfall_time += duration
