"""Disjoint paths and cheapest cuts of a network, by maximum flow. Members are given by their positions."""

import heapq
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from sim.model.plant import INLET, OUTLET, PlantBlock

_UNLIMITED = 1 << 29  # scipy's flows are 32-bit integers
_LINKS_SEARCHED = 2_000_000  # in all the flows of one search for cuts


def disjoint_paths(network: PlantBlock) -> list[list[int]]:
    """As many paths from inlet to outlet as there can be with no member in common."""
    if (INLET, OUTLET) in network.links:
        return [[]]
    size = len(network.members)
    flow = _flow(_graph(network, [1] * size))
    starts, ends = (flow > 0).nonzero()
    onward = dict(zip(starts.tolist(), ends.tolist(), strict=True))
    paths = []
    for member in ends[starts == 2 * size].tolist():
        paths.append([member])
        while (member := onward[size + member]) < size:
            paths[-1].append(member)
    return paths


def cheapest_cuts(network: PlantBlock, costs: Sequence[float], limit: int) -> list[frozenset[int]]:
    """The cheapest cut, and up to `limit` in all: each next is the cheapest that spares members of those before."""
    finite = sum(cost for cost in costs if cost < math.inf)
    scale = (_UNLIMITED // 2) / (finite or 1.0)
    weights = [_UNLIMITED if cost == math.inf else 1 + int(cost * scale) for cost in costs]
    flows_left = min(1_000, _LINKS_SEARCHED // len(network.links))
    heap: list[tuple[int, list[int], list[int]]] = []

    def look(spared: list[int]) -> None:
        capacities = list(weights)
        for member in spared:
            capacities[member] = _UNLIMITED
        if cut := _cheapest_cut(network, capacities):
            heapq.heappush(heap, (sum(weights[member] for member in cut), spared, cut))

    look([])
    found: dict[frozenset[int], None] = {}
    while heap and len(found) < limit:
        _, spared, cut = heapq.heappop(heap)
        found[frozenset(cut)] = None
        for member in cut[: flows_left if len(found) < limit else 0]:
            flows_left -= 1
            look([*spared, member])
    return list(found)


def _cheapest_cut(network: PlantBlock, capacities: Sequence[int]) -> list[int]:
    """Empty if every cut has a member of unlimited capacity."""
    from scipy.sparse.csgraph import breadth_first_order

    size = len(capacities)
    graph = _graph(network, capacities)
    reached = set(breadth_first_order(graph - _flow(graph) > 0, 2 * size + 2, return_predecessors=False).tolist())
    return [member for member in range(size) if member in reached and size + member not in reached]


def _graph(network: PlantBlock, capacities: Sequence[int]) -> Any:
    """Member i is an edge from i to n + i. Then come the inlet, the outlet, and a source that limits the whole flow."""
    from scipy.sparse import csr_array

    size = len(capacities)
    links = np.array([link for link in network.links if link[0] != OUTLET and link[1] != INLET]).reshape(-1, 2)
    starts = np.r_[np.arange(size), np.where(links[:, 0] == INLET, 2 * size, size + links[:, 0]), 2 * size + 2]
    ends = np.r_[size + np.arange(size), np.where(links[:, 1] == OUTLET, 2 * size + 1, links[:, 1]), 2 * size]
    limits = np.r_[capacities, np.full(len(links) + 1, _UNLIMITED)]
    return csr_array((limits.astype(np.int32), (starts.astype(np.int32), ends.astype(np.int32))), (2 * size + 3,) * 2)


def _flow(graph: Any) -> Any:
    from scipy.sparse.csgraph import maximum_flow

    return maximum_flow(graph, graph.shape[0] - 1, graph.shape[0] - 2).flow
