"""Paths and flows through a network block. Links join positions among its members, or `INLET` and `OUTLET`."""

import math
from collections import defaultdict
from functools import lru_cache
from itertools import pairwise

from sim.model.plant import INLET, OUTLET

Links = tuple[tuple[int, int], ...]
_Port = tuple[int, bool]  # a member, and whether this is its far side
_Residuals = dict[_Port, dict[_Port, float]]

_SOURCE, _SINK = (INLET, True), (OUTLET, False)


@lru_cache(maxsize=4096)
def connects(links: Links, up: tuple[bool, ...]) -> bool:
    return bool(_shortest_path(_residuals(links, tuple(map(float, up)))))


@lru_cache(maxsize=4096)
def maximum_flow(links: Links, capacities: tuple[float, ...]) -> float:
    """The most that can flow from inlet to outlet, by the method of Edmonds and Karp.

    Members limit the flow, links do not, and a capacity may be infinite.
    """
    residuals = _residuals(links, capacities)
    flow = 0.0
    while path := _shortest_path(residuals):
        extra = min(residuals[start][end] for start, end in path)
        if extra == math.inf:
            return extra
        for start, end in path:
            residuals[start][end] -= extra
            residuals[end][start] = residuals[end].get(start, 0.0) + extra
        flow += extra
    return flow


def _residuals(links: Links, capacities: tuple[float, ...]) -> _Residuals:
    residuals: _Residuals = defaultdict(dict)
    for member, capacity in enumerate(capacities):
        residuals[member, False][member, True] = capacity
    for start, end in links:
        residuals[start, True][end, False] = math.inf
    return residuals


def _shortest_path(residuals: _Residuals) -> list[tuple[_Port, _Port]]:
    """The edges of a shortest path from inlet to outlet with residual capacity; none if there is no such path."""
    paths = {_SOURCE: [_SOURCE]}
    reached = [_SOURCE]
    for port in reached:
        for onward, left in residuals[port].items():
            if left > 0 and onward not in paths:
                paths[onward] = [*paths[port], onward]
                reached.append(onward)
    return list(pairwise(paths.get(_SINK, [])))
