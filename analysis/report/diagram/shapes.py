"""Pieces of SVG that know their size and where their wires end, and the ways to join them."""

import html
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from sim.files import printable

INK, FAINT = "#263238", "#546e7a"
GAP = 16  # of wire between neighbours
PADDING = 8  # inside a frame
_NAME_SIZE, NOTE_SIZE = 13, 11
_WIDEST_NAME = 170
_NOT_IN_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Shape:
    """A drawing with its top left corner at the origin. `inlet` and `outlet` are the heights of its two wires."""

    svg: str
    width: float
    height: float
    inlet: float
    outlet: float

    def at(self, x: float, y: float) -> str:
        return f'<g transform="translate({x:g} {y:g})">{self.svg}</g>'


def escaped(words: str) -> str:
    return html.escape(_NOT_IN_XML.sub("\ufffd", printable(words)))


def text_width(words: str, size: float) -> int:
    """A generous guess, since the font is the reader's."""
    return round(size * sum(map(_ems, words)))


def _ems(letter: str) -> float:
    if unicodedata.combining(letter):
        return 0.0
    if unicodedata.east_asian_width(letter) in "WF" or letter in "mwMW%@…":
        return 1.0
    return 0.34 if letter in " .,:ijlI" else 0.74 if letter.isupper() else 0.61


def shortened(name: str) -> str:
    """The name cut in the middle, since names often differ only at the end, and kept from reordering its line."""
    name = printable(name)
    shown, keep = name, 20
    while text_width(shown, _NAME_SIZE) > _WIDEST_NAME:
        shown, keep = f"{name[:keep]}…{name[-(keep // 2) :]}", keep - 1
    right_to_left = any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in shown)
    return f"\u2068{shown}\u2069" if right_to_left else shown


def text(words: str, x: float, y: float, *, note: bool = True, anchor: str = "start", colour: str = INK) -> str:
    look = f'font-size="{NOTE_SIZE if note else _NAME_SIZE}" text-anchor="{anchor}" fill="{colour}" stroke="none"'
    return f'<text x="{x:g}" y="{y:g}" {look}>{escaped(words)}</text>'


def wire(path: str, *, dashed: bool = False) -> str:
    dashes = ' stroke-dasharray="3 3"' if dashed else ""
    return f'<path d="{path}"{dashes}/>'


def box(name: str, note: str, tooltip: str, fill: str, *, stacked: bool = False, shared: bool = False) -> Shape:
    """A unit, or with `stacked` a pile of them."""
    width = max(48, text_width(name, _NAME_SIZE) + 14, text_width(note, NOTE_SIZE) + 12)
    height, pile = 38 if note else 28, 4 if stacked else 0
    face = f'width="{width}" height="{height}" rx="{13 if shared else 3}" fill="{fill}"'
    svg = f'<rect x="{pile}" {face}/>' if stacked else ""
    svg += f'<rect y="{pile}" {face}/>'
    svg += text(name, width / 2, pile + (16 if note else 18.5), note=False, anchor="middle")
    if note:
        svg += text(note, width / 2, pile + 31, anchor="middle")
    middle = pile + height / 2
    return Shape(f"<g><title>{escaped(tooltip)}</title>{svg}</g>", width + pile, height + pile, middle, middle)


def framed(inner: Shape, caption: str, *, wired: bool = True) -> Shape:
    width = max(inner.width, text_width(caption, NOTE_SIZE)) + 2 * PADDING
    left, top = (width - inner.width) / 2, 23
    height, inlet, outlet = top + inner.height + PADDING, top + inner.inlet, top + inner.outlet
    svg = f'<rect width="{width:g}" height="{height:g}" rx="5" fill="{FAINT}" fill-opacity=".05" stroke="#b0bec5"/>'
    svg += text(caption, PADDING, 15, colour=FAINT) + inner.at(left, top)
    if wired:
        svg += wire(f"M0 {inlet:g}H{left:g}M{left + inner.width:g} {outlet:g}H{width:g}")
    return Shape(svg, width, height, inlet, outlet)


def in_series(shapes: Sequence[Shape], room: float) -> Shape:
    """Left to right, carried over to further lines where there is no room."""
    if len(lines := _lines(shapes, room)) == 1:
        return _line(shapes)
    lines = _lines(shapes, room - 2 * GAP)
    rows = [_line(line) for line in lines]
    width, svg, y = max(row.width for row in rows) + 2 * GAP, wire(f"M0 {rows[0].inlet:g}H{GAP}"), 0.0
    for row, following in zip(rows, rows[1:], strict=False):
        below, end = y + row.height + 24, GAP + row.width
        turn = f"M{end:g} {y + row.outlet:g}h10V{below - 12:g}H6V{below + following.inlet:g}H{GAP}"
        svg, y = svg + row.at(GAP, y) + wire(turn), below
    last = rows[-1]
    svg += last.at(GAP, y) + wire(f"M{GAP + last.width:g} {y + last.outlet:g}H{width:g}")
    return Shape(svg, width, y + last.height, rows[0].inlet, y + last.outlet)


def _lines(shapes: Sequence[Shape], room: float) -> list[list[Shape]]:
    lines: list[list[Shape]] = [[]]
    for shape in shapes:
        if lines[-1] and sum(each.width + GAP for each in lines[-1]) + shape.width > room:
            lines.append([])
        lines[-1].append(shape)
    return lines


def _line(shapes: Sequence[Shape]) -> Shape:
    tops, level = [], 0.0
    for shape in shapes:
        tops.append(level - shape.inlet)
        level += shape.outlet - shape.inlet
    highest, svg, x = min(tops), "", 0.0
    for shape, top in zip(shapes, tops, strict=True):
        svg += shape.at(x, top - highest) + (wire(f"M{x:g} {top - highest + shape.inlet:g}h-{GAP}") if x else "")
        x += shape.width + GAP
    height = max(top + shape.height for shape, top in zip(shapes, tops, strict=True)) - highest
    return Shape(svg, x - GAP, height, -highest, level - highest)


def in_parallel(shapes: Sequence[Shape], vote: str = "", first_reserve: int | None = None) -> Shape:
    """Branches between two bars. A `vote` stands at the outlet, and branches in reserve have dashed wires."""
    bar = 6 if len(shapes) > 1 else 0
    right = max(shape.width for shape in shapes) + (2 if first_reserve is None else 4) * GAP - 6
    svg, y, inlets, outlets = "", 0.0, [], []
    for i, shape in enumerate(shapes):
        x = (right + 6 - shape.width) / 2
        inlets.append(y + shape.inlet)
        outlets.append(y + shape.outlet)
        leads = f"M{bar} {inlets[-1]:g}H{x:g}M{x + shape.width:g} {outlets[-1]:g}H{right:g}"
        svg += wire(leads, dashed=first_reserve is not None and i >= first_reserve) + shape.at(x, y)
        y += shape.height + 8
    inlet, outlet = (inlets[0] + inlets[-1]) / 2, (outlets[0] + outlets[-1]) / 2
    svg += wire(f"M0 {inlet:g}H{bar}M{bar} {inlets[0]:g}V{inlets[-1]:g}M{right:g} {outlets[0]:g}V{outlets[-1]:g}")
    svg += wire(f"M{right:g} {outlet:g}h6")
    width = right + 6
    if vote:
        size = text_width(vote, NOTE_SIZE) + 10
        svg += f'<rect x="{width:g}" y="{outlet - 12:g}" width="{size}" height="24" rx="12" fill="#fff"/>'
        svg += text(vote, width + size / 2, outlet + 4, anchor="middle")
        width += size
    return Shape(svg, width, y - 8, inlet, outlet)


def unwired(shapes: Sequence[Shape], room: float) -> Shape:
    svg, y, width = "", 0.0, 0.0
    for line in _lines(shapes, room):
        x = 0.0
        for shape in line:
            svg, x = svg + shape.at(x, y), x + shape.width + GAP
        y, width = y + max(shape.height for shape in line) + 8, max(width, x - GAP)
    return Shape(svg, width, y - 8, y / 2 - 4, y / 2 - 4)
