"""Whether the system is up, and what it delivers, in many states at once."""

import math

import numpy as np

from analysis.exact.markov.limits import check_size
from analysis.exact.markov.states import Flags, Floats
from sim.model.plant import INLET, OUTLET, Plant, PlantBlock, Structure

MOST_FLOW_LINKS = 2_000_000


def system_up(plant: Plant, running: Flags) -> Flags:
    """Whether the system is up. `running` has a row for each state and a column for each unit."""
    return _nodes_up(plant, running)[plant.system].copy()  # type: ignore[no-any-return]


def system_capacity(plant: Plant, running: Flags) -> Floats:
    up = _nodes_up(plant, running)
    output = np.zeros(up.shape)
    for node, unit in enumerate(plant.units):
        output[node, up[node]] = unit.component.capacity
    for node, block in enumerate(plant.blocks, len(plant.units)):
        output[node, up[node]] = _block_output(block, output[list(block.members)][:, up[node]])
    return np.array(output[plant.system])


def _nodes_up(plant: Plant, running: Flags) -> Flags:
    up = np.zeros((len(plant.units) + len(plant.blocks), len(running)), bool)
    up[: len(plant.units)] = running.T
    for node, block in enumerate(plant.blocks, len(plant.units)):
        members = up[list(block.members)]
        is_network = block.structure is Structure.NETWORK
        up[node] = _connected(block, members) if is_network else members.sum(axis=0) >= block.need
    return up


def _connected(block: PlantBlock, members: Flags) -> Flags:
    passes = np.vstack([members, np.ones((2, members.shape[1]), bool)])  # OUTLET and INLET index the last two rows
    reached = np.zeros_like(passes)
    reached[INLET] = True
    before = -1
    while before < (before := int(np.count_nonzero(reached))):
        for start, end in block.links:
            reached[end] |= reached[start] & passes[end]
    return np.array(reached[OUTLET])


def _block_output(block: PlantBlock, members: Floats) -> Floats:
    if block.structure is Structure.SERIES:
        return np.asarray(members.min(axis=0, initial=math.inf))
    if block.structure is not Structure.NETWORK:
        return np.asarray(members.sum(axis=0))
    patterns, which = np.unique(members.T, axis=0, return_inverse=True)
    check_size(len(patterns) * len(block.links), MOST_FLOW_LINKS, "links in the network flows of its states")
    return np.array([_greatest_flow(block, pattern) for pattern in patterns.tolist()])[which.ravel()]


def _greatest_flow(block: PlantBlock, capacities: list[float]) -> float:
    """The maximum flow, by shortest augmenting paths. Member m is an arc from vertex 2m to vertex 2m + 1."""
    arcs = [(2 * member, 2 * member + 1, capacity) for member, capacity in enumerate(capacities)]
    arcs += [(2 * start + 1, 2 * end, math.inf) for start, end in block.links]
    spare: dict[int, dict[int, float]] = {vertex: {} for vertex in range(2 * OUTLET, 2 * len(capacities))}
    for tail, head, capacity in arcs:
        spare[tail][head] = capacity
        spare[head].setdefault(tail, 0.0)
    total = 0.0
    while total < math.inf and (path := _open_path(spare, 2 * INLET + 1, 2 * OUTLET)):
        gain = min(spare[tail][head] for tail, head in path)
        total += gain
        for tail, head in path:
            spare[tail][head] -= gain
            spare[head][tail] += gain
    return total


def _open_path(spare: dict[int, dict[int, float]], source: int, sink: int) -> list[tuple[int, int]]:
    came_from, queue = {source: source}, [source]
    for tail in queue:
        for head, capacity in spare[tail].items():
            if capacity > 0 and head not in came_from:
                came_from[head] = tail
                queue.append(head)
    path = []
    while sink in came_from and sink != source:
        path.append((came_from[sink], sink))
        sink = came_from[sink]
    return path
