"""A plant's blocks as shapes, in as much detail as fits on a page."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from analysis.report.diagram import shapes
from analysis.report.diagram.network import layered
from analysis.report.diagram.outline import Alike, Outline
from analysis.report.diagram.shapes import FAINT, GAP, INK, PADDING, Shape, shortened
from analysis.report.numbers import percent
from analysis.report.text import counted, listed
from sim import Result, Scenario
from sim.model.plant import INLET, OUTLET, PlantBlock, Structure

_ROOM = 640  # the width at which a series wraps
_WIDEST, _TALLEST, _MOST_BOXES = 1100, 900, 120
_MARGIN = 22
_MOST_LINKS = 90
_FULL_TINT = (240, 140, 70)


class _Detail(NamedTuple):
    """How much of a plant a drawing shows."""

    depth: int  # blocks below this are closed
    members: int  # of one block
    apart: int  # more members than this that are alike are drawn once


_DETAILS = [
    _Detail(12, 60, 4),
    *(_Detail(depth, 40, 1) for depth in (12, 4, 3, 2)),
    *(_Detail(depth, members, 1) for depth, members in ((3, 12), (2, 12), (1, 40), (1, 16), (1, 8), (0, 1))),
]


class _Crowded(Exception):
    """The drawing has too many boxes to be read."""


def diagram_svg(scenario: Scenario, result: Result | None = None) -> str:
    """The reliability block diagram, as an `<svg>` element that shrinks to the width it is given.

    With a result, each box is tinted by the share of the system's downtime that its units began. In a large plant,
    members that are alike are drawn once, inner blocks are closed, and the least important members share a box.
    """
    outline = Outline(scenario.plant, result)
    for detail in _DETAILS:
        drawing = _Drawing(outline, detail)
        try:
            shape = drawing.node((scenario.plant.system,), _ROOM, 0)
        except _Crowded:
            continue
        if shape.width <= _WIDEST and shape.height <= _TALLEST:
            break
    return _document(shape, drawing.key(), f"Reliability block diagram of {scenario.name or 'the system'}")


def _document(shape: Shape, key: Sequence[str], title: str) -> str:
    width = math.ceil(max([shape.width + 2 * _MARGIN, *(shapes.text_width(line, shapes.NOTE_SIZE) for line in key)]))
    left, bottom = (width - shape.width) / 2, shape.height + 4
    svg, height = shape.at(left, 2), math.ceil(bottom + (8 + 15 * len(key) if key else 0))
    for x, y, lead in ((left, shape.inlet + 2, -GAP), (left + shape.width, shape.outlet + 2, GAP)):
        svg += shapes.wire(f"M{x:g} {y:g}h{lead}") + f'<circle cx="{x + lead:g}" cy="{y:g}" r="3" fill="{INK}"/>'
    for i, line in enumerate(key):
        svg += shapes.text(line, width / 2, bottom + 19 + 15 * i, anchor="middle", colour=FAINT)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" viewBox="0 0 {width} {height}" width="{width}" '
        f'height="{height}" style="max-width:100%;height:auto;background:#fff" font-family="system-ui,sans-serif" '
        f'fill="none" stroke="{INK}" stroke-width="1.2"><title>{shapes.escaped(title)}</title>{svg}</svg>'
    )


class _Drawing:
    """One attempt to draw a plant, at one level of detail."""

    def __init__(self, outline: Outline, detail: _Detail) -> None:
        self._outline, self._detail = outline, detail
        self._boxes = 0
        self._opened: set[int] = set()
        self._shows_shared = self._shows_reserve = False

    def key(self) -> list[str]:
        error = math.ceil(100 * self._outline.uncertainty)
        lines = {
            "Tint and %: share of the system's downtime, by what began each outage.": self._outline.has_shares,
            f"A unit's share is uncertain by up to {error} percentage points.": self._outline.has_shares and error > 1,
            "Round corners: the same item, used in several places.": self._shows_shared,
            "Dashed wires: on standby at the start.": self._shows_reserve,
        }
        return [line for line, applies in lines.items() if applies]

    def node(self, alike: Alike, room: float, depth: int, times: int = 1, joined: str = "") -> Shape:
        """One drawing for all of `alike`, which stands `times` over in its block, `joined` in series or otherwise."""
        outline, first = self._outline, alike[0]
        name, copies = self._name(alike), f" × {times:,}" if times > 1 else ""
        if outline.is_unit(first):
            return self._box(alike, name + copies, joined if copies else "", stacked=times > 1)
        block = outline.block(first)
        if depth >= self._detail.depth or first in self._opened:
            size = counted(len(outline.units([first])), "unit") + (f" each {joined}".rstrip() if copies else "")
            return self._box(alike, (name or _rule(block) or block.structure.name.lower()) + copies, size, stacked=True)
        self._opened.add(first)
        label = f"{name} (shared)" if first in outline.shared else name
        caption = ": ".join(filter(None, (label, "" if block.structure is Structure.K_OF_N else _rule(block))))
        room -= 2 * PADDING * (bool(caption) + bool(copies))
        if block.structure is Structure.NETWORK:
            shape = self._network(alike, caption, room, depth + 1)
        else:
            shape = self._block(alike, room, depth + 1)
            shape = shapes.framed(shape, caption) if caption else shape
        return shapes.framed(shape, f"× {times:,} {joined or 'alike'}") if copies else shape

    def _name(self, alike: Alike) -> str:
        outline, first = self._outline, alike[0]
        if len(alike) == 1:
            return shortened(outline.names.get(first, ""))
        if outline.is_unit(first):
            return shortened(outline.plant.units[first].component.name)
        ends = [shortened(outline.names.get(node, "")) for node in (first, alike[-1])]
        return " … ".join(ends) if all(ends) else ""

    def _box(self, nodes: Alike, name: str, note: str, *, stacked: bool) -> Shape:
        self._boxes += 1
        if self._boxes > _MOST_BOXES:
            raise _Crowded
        outline = self._outline
        units = outline.units(nodes)
        share, shared = outline.share(units), len(nodes) == 1 and nodes[0] in outline.shared
        self._shows_shared |= shared
        if outline.has_shares:
            note = ", ".join(filter(None, (note, _share_text(share))))
        tooltip = listed([outline.names[unit] for unit in units])
        return shapes.box(name, note, tooltip, _tint(share), stacked=stacked, shared=shared)

    def _block(self, alike: Alike, room: float, depth: int) -> Shape:
        block = self._outline.block(alike[0])
        size, kind = len(block.members), block.structure
        groups = self._outline.grouped(block.members, self._roles(block), self._detail.apart)
        if kind is Structure.SERIES:
            return shapes.in_series(self._members(alike, groups, room - 2 * GAP, depth, "in series"), room)
        joined = "in parallel" if kind is Structure.PARALLEL else ""
        vote = f"{block.need:,}/{size:,}" if kind is Structure.K_OF_N else ""
        room -= 2 * GAP + shapes.text_width(vote, shapes.NOTE_SIZE)
        if kind is Structure.STANDBY and block.need < size:
            self._shows_reserve = True
            duty = self._members(alike, [group for group in groups if group[0] < block.need], room, depth, "")
            reserve = self._members(alike, [group for group in groups if group[0] >= block.need], room, depth, "")
            return shapes.in_parallel(duty + reserve, first_reserve=len(duty))
        branches = self._members(alike, groups, room, depth, joined)
        return shapes.in_parallel(branches, vote) if vote or len(branches) > 1 else branches[0]

    def _roles(self, block: PlantBlock) -> list[tuple[bool, int]]:
        """Standby units start in order, so only neighbours on the same side of `need` may be drawn as one."""
        if block.structure is not Structure.STANDBY:
            return [(False, 0)] * len(block.members)
        changes = (a != b for a, b in pairwise(self._outline.builds[member] for member in block.members))
        return [(i < block.need, run) for i, run in enumerate(accumulate(changes, initial=0))]

    def _members(self, alike: Alike, groups: list[list[int]], room: float, depth: int, joined: str) -> list[Shape]:
        """A shape for each group of positions; where there are too many, one box holds the least important."""
        outline, most = self._outline, self._detail.members
        nodes = [tuple(outline.block(each).members[i] for each in alike for i in group) for group in groups]
        ranked = sorted(range(len(groups)), key=lambda i: -sum(outline.weights[node] for node in nodes[i]))
        kept, rest = (ranked, []) if len(ranked) <= most else (ranked[: most - 1], ranked[most - 1 :])
        drawn = [self.node(nodes[i], room, depth, len(groups[i]), joined) for i in sorted(kept)]
        if rest:
            name = f"{sum(len(groups[i]) for i in rest):,} more"
            drawn.append(self._box(tuple(node for i in rest for node in nodes[i]), name, joined, stacked=True))
        return drawn

    def _network(self, alike: Alike, caption: str, room: float, depth: int) -> Shape:
        outline, block = self._outline, self._outline.block(alike[0])
        before, after = defaultdict(set), defaultdict(set)
        for source, target in block.links:
            after[source].add(target)
            before[target].add(source)
        neighbours = [(frozenset(before[i]), frozenset(after[i])) for i in range(len(block.members))]
        groups = outline.grouped(block.members, neighbours, self._detail.apart)
        place = {INLET: INLET, OUTLET: OUTLET} | {each: i for i, group in enumerate(groups) for each in group}
        links = [link for link in dict.fromkeys((place[a], place[b]) for a, b in block.links) if _leads_on(link)]
        if len(groups) <= self._detail.members and len(links) <= _MOST_LINKS:
            return shapes.framed(layered(self._members(alike, groups, room / 2, depth, "in parallel"), links), caption)
        groups = outline.grouped(block.members, [0] * len(block.members), 1)
        members = shapes.unwired(self._members(alike, groups, room, depth, ""), room)
        return shapes.framed(members, f"{caption}, its {counted(len(block.links), 'link')} not drawn", wired=False)


def _leads_on(link: tuple[int, int]) -> bool:
    return link[0] != OUTLET and link[1] != INLET


def _rule(block: PlantBlock) -> str:
    vote = f"{block.need:,} of {len(block.members):,}"
    return {
        Structure.K_OF_N: vote,
        Structure.STANDBY: f"standby, {vote}",
        Structure.LOAD_SHARING: f"load sharing, {vote}",
        Structure.NETWORK: "network",
    }.get(block.structure, "")


def _share_text(share: float) -> str:
    if 0 < share < 0.001:
        return "<0.1%"
    return ">99.9%" if 0.999 < share < 1 - 1e-12 else percent(share)


def _tint(share: float) -> str:
    """The square root keeps small shares apart."""
    strength = math.sqrt(min(max(share, 0.0), 1.0))
    return "#" + "".join(f"{round(255 - strength * (255 - full)):02x}" for full in _FULL_TINT)
