"""Paths and flows through a network block. Links join positions among its members, or `INLET` and `OUTLET`."""

from __future__ import annotations

import math
from collections import defaultdict
from functools import lru_cache
from itertools import pairwise

from sim.model.plant import INLET, OUTLET

Links = tuple[tuple[int, int], ...]
_Port = tuple[int, bool]  # a member, and whether this is its far side
_Room = dict[_Port, dict[_Port, float]]

_SOURCE, _SINK = (INLET, True), (OUTLET, False)


@lru_cache(maxsize=4096)
def connects(links: Links, up: tuple[bool, ...]) -> bool:
    return bool(_shortest_path(_room(links, tuple(map(float, up)))))


@lru_cache(maxsize=4096)
def maximum_flow(links: Links, capacities: tuple[float, ...]) -> float:
    """By the method of Edmonds and Karp. Members limit the flow, links do not, and a capacity may be infinite."""
    room = _room(links, capacities)
    flow = 0.0
    while path := _shortest_path(room):
        extra = min(room[start][end] for start, end in path)
        if extra == math.inf:
            return extra
        for start, end in path:
            room[start][end] -= extra
            room[end][start] = room[end].get(start, 0.0) + extra
        flow += extra
    return flow


def _room(links: Links, capacities: tuple[float, ...]) -> _Room:
    room: _Room = defaultdict(dict)
    for member, capacity in enumerate(capacities):
        room[member, False][member, True] = capacity
    for start, end in links:
        room[start, True][end, False] = math.inf
    return room


def _shortest_path(room: _Room) -> list[tuple[_Port, _Port]]:
    """The hops from inlet to outlet that all have room left; none if there is no such path."""
    paths = {_SOURCE: [_SOURCE]}
    reached = [_SOURCE]
    for port in reached:
        for onward, left in room[port].items():
            if left > 0 and onward not in paths:
                paths[onward] = [*paths[port], onward]
                reached.append(onward)
    return list(pairwise(paths.get(_SINK, [])))
