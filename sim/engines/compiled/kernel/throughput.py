"""What the system can deliver, and the demand that this leaves unmet."""

from __future__ import annotations

import math

from sim.engines.compiled.kernel.entities import Block, Demand, Node, Unit
from sim.engines.compiled.kernel.index_set import clear, enrol, sort
from sim.engines.compiled.kernel.network import maximum_flow
from sim.engines.compiled.kernel.state import World
from sim.engines.limits import SHORTFALL


def change_output(world: World, unit: Unit) -> None:
    unit.node.flow = unit.component.capacity if unit.node.up else 0.0
    _stir_parents(world, unit.node)


def _stir_parents(world: World, node: Node) -> None:
    for block in node.parents:
        enrol(world.stirred_flows, block.number)


def update_delivery(world: World, demand: Demand) -> None:
    """Work out the flow of every block above a unit that has changed, inner blocks first."""
    stirred, blocks = world.stirred_flows, world.parts.blocks
    place = 0
    while place < stirred.size:
        _stir_parents(world, blocks[stirred.numbers[place]].node)
        place += 1
    sort(stirred)
    for place in range(stirred.size):
        block = blocks[stirred.numbers[place]]
        block.node.flow = _flow_of(block)
    clear(stirred)
    delivery = min(world.parts.system.flow, demand.peak)
    if delivery != world.delivery:
        count_unmet_demand(world, demand)
        world.delivery = delivery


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


def count_unmet_demand(world: World, demand: Demand) -> None:
    """Count the time since the delivery last changed."""
    start, end = world.delivery_since, world.clock
    world.delivery_since = end
    if world.delivery >= demand.peak or end <= start:
        return
    if len(demand.levels) == 1:
        _count_level(world, demand.peak, end - start)
        return
    first, last = int(start / demand.step), int(end / demand.step)
    _count_level(world, demand.levels[first % len(demand.levels)], min(end, (first + 1) * demand.step) - start)
    if last > first:
        _count_whole_steps(world, demand, first + 1, last - first - 1)
        _count_level(world, demand.levels[last % len(demand.levels)], end - last * demand.step)


def _count_whole_steps(world: World, demand: Demand, first: int, steps: int) -> None:
    period = len(demand.levels)
    cycles, extra, row = steps // period, steps % period, first % period
    for offset in range(min(steps, period)):
        _count_level(world, demand.levels[row], demand.step * (cycles + (offset < extra)))
        row = row + 1 if row + 1 < period else 0


def _count_level(world: World, level: float, duration: float) -> None:
    if world.delivery < level * (1.0 - SHORTFALL) and duration > 0.0:
        world.tally.unserved += (level - world.delivery) * duration
        world.tally.shortfall_time += duration
