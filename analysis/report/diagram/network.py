"""A network in layers, after Sugiyama: break cycles, rank by the longest path, and order by barycentres."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter
from itertools import combinations, count, pairwise
from statistics import fmean

from analysis.report.diagram.shapes import INK, Shape, wire
from sim.model.plant import INLET, OUTLET

Link = tuple[int, int]

_BETWEEN_LAYERS, _BETWEEN_MEMBERS = 40, 14
_PASSAGE = Shape("", 0, 4, 2, 2)  # an end of the network, or a link on its way through a layer
_SWEEPS = 6


def layered(members: Sequence[Shape], links: Sequence[Link]) -> Shape:
    """`links` join positions in `members`, INLET and OUTLET."""
    forward = _without_cycles(links)
    rank = _ranks(len(members), forward)
    passages, routes = count(len(members)), {}
    for source, target in forward:
        between = {next(passages): layer for layer in range(rank[source] + 1, rank[target])}
        rank |= between
        routes[source, target] = [source, *between, target]
    layers = _ordered(rank, [step for route in routes.values() for step in pairwise(route)])
    shapes = {node: members[node] if 0 <= node < len(members) else _PASSAGE for node in rank}
    heights = [sum(shapes[node].height + _BETWEEN_MEMBERS for node in layer) - _BETWEEN_MEMBERS for layer in layers]
    svg, x, left, right = "", 0.0, {}, {}
    for layer, height in zip(layers, heights, strict=True):
        width, y = max(shapes[node].width for node in layer), (max(heights) - height) / 2
        for node in layer:
            shape = shapes[node]
            margin = (width - shape.width) / 2
            left[node] = x, x + margin, y + shape.inlet
            right[node] = x + width, x + width - margin, y + shape.outlet
            svg += shape.at(x + margin, y) if shape.svg else ""
            y += shape.height + _BETWEEN_MEMBERS
        x += width + _BETWEEN_LAYERS
    for (source, target), route in routes.items():
        svg += wire("".join(_curve(right[a], left[b]) for a, b in pairwise(route)))
        if (source, target) in links and target != OUTLET:
            svg += _arrow(*left[target][1:], -7)
        if (target, source) in links:
            svg += _arrow(*right[source][1:], 7)
    return Shape(svg, x - _BETWEEN_LAYERS, max(heights), max(heights) / 2, max(heights) / 2)


def _curve(start: tuple[float, float, float], end: tuple[float, float, float]) -> str:
    """Each end is the edge of its layer, the edge of its shape, and a height."""
    (x0, from_x, y0), (x1, to_x, y1) = start, end
    bend = (x0 + x1) / 2 - 3
    return f"M{from_x:g} {y0:g}H{x0:g}C{bend:g} {y0:g} {bend:g} {y1:g} {x1 - 6:g} {y1:g}H{to_x:g}"


def _arrow(x: float, y: float, tail: int) -> str:
    return f'<path d="M{x:g} {y:g}l{tail} -3.5v7z" fill="{INK}" stroke="none"/>'


def _without_cycles(links: Sequence[Link]) -> list[Link]:
    """The links, with those that close a cycle turned round."""
    onward = defaultdict(list)
    for source, target in links:
        onward[source].append(target)
    finished: dict[int, int] = {}
    seen = set()

    def visit(node: int) -> None:
        if node not in seen:
            seen.add(node)
            for target in onward[node]:
                visit(target)
            finished[node] = len(finished)

    for node in (INLET, *list(onward)):
        visit(node)
    return list(dict.fromkeys((a, b) if finished[a] > finished[b] else (b, a) for a, b in links))


def _ranks(members: int, links: Sequence[Link]) -> dict[int, int]:
    before = {node: [a for a, b in links if b == node] for node in range(members)}
    rank = {INLET: 0}
    for node in TopologicalSorter(before).static_order():
        if node != INLET:
            rank[node] = 1 + max((rank[each] for each in before[node]), default=0)
    return rank | {OUTLET: max(rank.values()) + 1}


def _ordered(rank: Mapping[int, int], steps: Sequence[Link]) -> list[list[int]]:
    """The layers, each from top to bottom, in the order with the fewest crossings of those tried."""
    layers = [sorted(node for node in rank if rank[node] == layer) for layer in range(rank[OUTLET] + 1)]
    place = {node: i - len(layer) / 2 for layer in layers for i, node in enumerate(layer)}
    before, after, leaving = defaultdict(list), defaultdict(list), defaultdict(list)
    for a, b in steps:
        before[b].append(a)
        after[a].append(b)
        leaving[rank[a]].append((a, b))
    tried = []
    for sweep in range(_SWEEPS):
        neighbours, order = (after, layers[::-1]) if sweep % 2 else (before, layers)
        for layer in order:
            layer.sort(key=lambda node: fmean(place[each] for each in neighbours[node] or [node]))
            place |= {node: i - len(layer) / 2 for i, node in enumerate(layer)}
        pairs = (pair for gap in leaving.values() for pair in combinations(gap, 2))
        crossings = sum((place[a] - place[c]) * (place[b] - place[d]) < 0 for (a, b), (c, d) in pairs)
        tried.append((crossings, sweep, [list(layer) for layer in layers]))
    return min(tried)[2]
