"""Build the kernel's block diagram, in a given state of its units."""

import math
from collections.abc import Sequence

from sim.engines.compiled.kernel.entities import Block, Diagram, Membership, Network, Node
from sim.engines.compiled.kernel.network import ANSWERS
from sim.engines.compiled.kernel.structure import block_state
from sim.engines.compiled.kernel.subject_set import SubjectSet
from sim.model.plant import INLET, OUTLET, Plant, PlantBlock, Structure


def build_diagram(plant: Plant, units: Sequence[Node], peak: float) -> Diagram:
    """The diagram above these units' nodes. It has flows only if the `peak` demand is above 0."""
    nodes = list(units)
    blocks: list[Block] = []
    for spec in plant.blocks:
        blocks.append(_block(spec, len(blocks), len(nodes), [nodes[member] for member in spec.members], peak))
        nodes.append(blocks[-1])
    return Diagram(units, blocks, nodes[plant.system], peak, SubjectSet.below(len(blocks)))


def copy_of_diagram(plant: Plant, is_running: Sequence[bool]) -> Diagram:
    """A diagram for what-ifs, which has no flows."""
    return build_diagram(plant, [Node(number, number, up, 0.0) for number, up in enumerate(is_running)], 0.0)


def _block(spec: PlantBlock, number: int, index: int, members: list[Node], peak: float) -> Block:
    network = _network(spec) if spec.structure is Structure.NETWORK else None
    is_series = spec.structure is Structure.SERIES
    block = Block(
        number,
        index,
        False,
        0.0,
        members_up=0,
        need=spec.need,
        network=network,
        flows=_flow_tree(members, is_series) if peak and not network else [],
        is_series=is_series,
        members=members,
    )
    for position, member in enumerate(members):
        block.members_up += member.up
        if member.parent is None:
            member.parent, member.position = block, position
        else:
            member.other_parents = (*member.other_parents, Membership(block, position))
    block.up, block.flow = block_state(block, peak)
    return block


def _flow_tree(members: list[Node], is_series: bool) -> list[float]:
    flows = [0.0] * len(members) + [member.flow for member in members]
    for entry in range(len(members) - 1, 0, -1):
        left, right = flows[2 * entry], flows[2 * entry + 1]
        flows[entry] = min(left, right) if is_series else left + right
    return flows


def _network(block: PlantBlock) -> Network:
    inlet, outlet = 2 * len(block.members), 2 * len(block.members) + 1
    edges = [(2 * member, 2 * member + 1) for member in range(len(block.members))]
    edges += [
        (inlet if tail == INLET else 2 * tail + 1, outlet if head == OUTLET else 2 * head) for tail, head in block.links
    ]
    heads: list[int] = []
    next_edge: list[int] = []
    first_edge = [-1] * (outlet + 1)
    for edge in edges:
        for tail, head in (edge, edge[::-1]):
            next_edge.append(first_edge[tail])
            first_edge[tail] = len(heads)
            heads.append(head)
    vertices, answers = len(first_edge), [math.nan] * ANSWERS * (len(block.members) + 1)
    return Network(
        inlet, outlet, heads, first_edge, next_edge, [0.0] * len(heads), [0] * vertices, [0] * vertices, answers
    )
