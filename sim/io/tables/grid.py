"""Rows of text, before it is known which is the header."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sim.io.tables.dates import is_date
from sim.io.tables.headings import letters, name_and_unit
from sim.io.tables.numbers import is_amount
from sim.notices import Notice

MAX_CELLS = 2_000_000
MAX_COLUMNS = 2000
HEADER_WITHIN = 50  # rows, which leaves room for a title and notes

Place = tuple[int, int]  # the row's line, and the cell's position in it


class Row(NamedTuple):
    """One row of text, with its line in the file."""

    line: int
    cells: list[str]  # without empty ones at the end


@dataclass
class Grid:
    """All the rows of a file or sheet, before the header is found."""

    file: str
    rows: list[Row]
    delimiter: str | None = None
    numbers: dict[Place, float] = field(default_factory=dict)  # what a workbook holds as numbers, not as text
    flaws: dict[Place, str] = field(default_factory=dict)
    notes: list[Notice] = field(default_factory=list)


class Header(NamedTuple):
    """A row that may be the header, with its score. Of two, the greater is the likelier."""

    matches: int
    rows_alike: int
    width: int
    position: int


def find_header(rows: Sequence[Row], expected: Sequence[str]) -> Header | None:
    """The row near the top with most of the `expected` headings, or else the first that is as wide as the table."""
    wanted = set(map(letters, expected))
    top = [(i, row.cells) for i, row in enumerate(rows[: 2 * HEADER_WITHIN]) if row.cells and not is_comment(row)]
    if not top:
        return None
    widths = [sum(map(bool, cells)) for _, cells in top]
    usual = sorted(widths)[len(widths) // 2]
    candidates: list[tuple[int, int, int, list[str]]] = []
    for (position, cells), width in zip(top[:HEADER_WITHIN], widths, strict=False):
        keys = {letters(text) for cell in cells[:MAX_COLUMNS] if cell for text in (cell, name_and_unit(cell)[0])}
        matches = len(keys & wanted)
        if matches == 1 and any(map(is_amount, cells[:MAX_COLUMNS])) and candidates:  # "failed" is a value too
            matches = 0
        candidates.append((matches, width, position, cells))
    most = max(matches for matches, *_ in candidates)
    best = [each for each in candidates if each[0] == most]
    wide = [each for each in best if each[1] >= min(usual, 2) and 2 * each[1] >= usual] or best
    _, width, position, cells = wide[0]
    if usual == 1 and not most:
        _, width, position, cells = _last_before_values(best)
    alike = sum(1 < len(others) <= len(cells) for i, others in top if i > position)
    return Header(most, alike, width, position)


def _last_before_values(candidates: list[tuple[int, int, int, list[str]]]) -> tuple[int, int, int, list[str]]:
    """The last candidate for the header above the values. In a single column, a title is as wide as the heading."""
    first = next((i for i, each in enumerate(candidates) if is_amount(each[3][-1]) or is_date(each[3][-1])), 0)
    above = [each for each in candidates[:first] if each[3][-1][0] not in "([#"]
    gaps = [after for before, after in zip(above, above[1:], strict=False) if after[2] > before[2] + 1]
    return gaps[-1] if gaps else candidates[0]


def is_comment(row: Row) -> bool:
    """Whether the row is a comment. Neither #N/A nor a first column headed # is one."""
    return bool(row.cells) and row.cells[0].startswith("# ") and not row.cells[0].lower().startswith("# of ")


def trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells
