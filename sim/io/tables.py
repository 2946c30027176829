"""The one reader of tables. How a file is decoded, and how it spells its numbers, is known nowhere else."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from sim.io.text import mistake, read_text
from sim.model.errors import Problem, ScenarioError, shown, unknown

_Row = tuple[int, list[str]]  # its line, and its cells

_DELIMITERS = "\t;,|"
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum):?", re.IGNORECASE)
_HEADER_WITHIN = 20  # rows, which leaves room for a title and notes


@dataclass(frozen=True, slots=True)
class Cell:
    """`number` is the finite number that the text spells, if any. `row` counts as an editor does."""

    text: str
    number: float | None
    file: str
    row: int
    column: str

    @property
    def hint(self) -> str:
        """To end a message with, where the text seems meant as a number but is none."""
        seems_meant = self.number is None and re.fullmatch(r"[-+]?[0-9\s']*[.,][0-9.,\s']*", self.text)
        return "; use one decimal mark throughout and no thousands separator" if seems_meant else ""

    def problem(self, message: str) -> Problem:
        return Problem((self.column,), message, self.file, self.row)


@dataclass(frozen=True, slots=True)
class Table:
    """There is at least one row, and each has a cell for every heading."""

    file: str
    header_row: int
    headings: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]

    def column(self, name: str) -> list[Cell]:
        positions = [i for i, heading in enumerate(self.headings) if heading_key(heading) == heading_key(name)]
        if not positions:
            raise mistake(unknown("column", name, self.headings), self.header_row, self.file)
        if len(positions) > 1:
            raise mistake(f"expected one column named {name!r}, got {len(positions)}", self.header_row, self.file)
        return [row[positions[0]] for row in self.rows]


def heading_key(heading: str) -> str:
    """What is compared of a heading: "Failure cost" is failure_cost."""
    return "_".join(heading.casefold().split())


def read_table(path: Path, expected: Sequence[str] = ()) -> Table:
    """The header is the row near the top that has most of the `expected` headings, or else the first."""
    text = read_text(path)
    delimiter, header = _find_header(text, expected, path)
    rows = _rows(text, delimiter, path)
    line, headings = rows[header]
    body = _body(rows[header + 1 :], len(headings))
    if not body:
        raise mistake("expected rows of numbers under the header, got none", line, path)
    if delimiter == ",":  # a surplus cell may be half of a number with a decimal comma
        _refuse_long_rows(body, headings, path)
    width = max(len(cells) for _, cells in [*body, rows[header]])
    names = (*headings, *[""] * (width - len(headings)))
    texts = [[*cells, *[""] * (width - len(cells))] for _, cells in body]
    numbers = _numbers(list(zip(*texts, strict=True)), delimiter)
    cells = tuple(
        tuple(Cell(texts[i][j], numbers[j][i], str(path), row, name) for j, name in enumerate(names))
        for i, (row, _) in enumerate(body)
    )
    _refuse_totals(cells)
    return Table(str(path), line, names, cells)


def read_column(path: Path, column: str | None) -> list[float]:
    """The numbers, each 0 or more, under a heading. A table of one column needs no `column`."""
    table = read_table(path, () if column is None else (column,))
    if column is None:
        column = table.headings[0]
        if any(table.headings[1:]) or _NUMBER.fullmatch(column):
            message = f"expected a header of one name, or else a `column`; got {shown(table.headings)}"
            raise mistake(message, table.header_row, path)
    cells = table.column(column)
    if wrong := [cell for cell in cells if cell.number is None or cell.number < 0]:
        raise ScenarioError(
            cell.problem(f"expected a number of 0 or more, got {shown(cell.text or None)}{cell.hint}") for cell in wrong
        )
    return [cell.number for cell in cells if cell.number is not None]


def _rows(text: str, delimiter: str, path: Path) -> list[_Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise mistake(f"is not a valid table: {error}", reader.line_num, path) from None
    for _, cells in rows:
        while cells and not cells[-1]:
            cells.pop()
    return rows


def _find_header(text: str, expected: Sequence[str], path: Path) -> tuple[str, int]:
    """The delimiter, and the position of the header among the rows."""
    top = "\n".join(text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN])
    wanted = set(map(heading_key, expected))

    def merit(position: int, cells: list[str]) -> tuple[int, int, int]:
        found = len(wanted.intersection(map(heading_key, cells)))
        return (found, len(cells), -position) if found else (0, -position, len(cells))

    candidates = [
        (merit(position, cells), delimiter, position)
        for delimiter in _DELIMITERS
        for position, (_, cells) in enumerate(_rows(top, delimiter, path))
        if cells and not cells[0].startswith(("#", "sep="))
    ]
    if not candidates:
        raise mistake("expected a table with a header, got nothing", file=path)
    return max(candidates, key=lambda candidate: candidate[0])[1:]


def _body(rows: list[_Row], width: int) -> list[_Row]:
    body = [row for row in rows if not row[1] or not row[1][0].startswith("# ")]  # #N/A is no comment
    filled = [i for i, (_, cells) in enumerate(body) if cells]
    if width == 1 and filled:  # in a single column, an empty row is a missing value
        return body[filled[0] : filled[-1] + 1]
    return [body[i] for i in filled]


def _refuse_long_rows(body: list[_Row], headings: list[str], path: Path) -> None:
    if problems := [
        Problem((), f"expected {len(headings)} cells like the header, got {shown(cells)}", str(path), line)
        for line, cells in body
        if len(cells) > len(headings)
    ]:
        raise ScenarioError(problems)


def _refuse_totals(rows: Sequence[Sequence[Cell]]) -> None:
    label = next((cell for cell in rows[-1] if cell.text), None)
    if len(rows) > 1 and label and _TOTAL.fullmatch(label.text):
        raise mistake(f"{label.text!r} looks like a row of totals; delete it, or rename it", label.row, label.file)


def _numbers(columns: Sequence[Sequence[str]], delimiter: str) -> list[list[float | None]]:
    """A mark is a decimal mark only if some value shows that it cannot mark thousands."""
    commas = [delimiter != "," and _shows_decimal_mark(column, ",") for column in columns]
    points = [_shows_decimal_mark(column, ".") for column in columns]
    if len(columns) == 1 and any("." in text for text in columns[0]):
        commas = [False]
    return [
        [_number(text, "," if comma or (any(commas) and not point) else ".") for text in column]
        for column, comma, point in zip(columns, commas, points, strict=True)
    ]


def _shows_decimal_mark(texts: Sequence[str], mark: str) -> bool:
    return any(
        mark in text and _number(text, mark) is not None and not _MAYBE_THOUSANDS.fullmatch(text.replace(".", ","))
        for text in texts
    )


def _number(text: str, decimal_mark: str) -> float | None:
    spelt = text.translate(str.maketrans(",.", ".,")) if decimal_mark == "," else text
    return float(spelt) if _NUMBER.fullmatch(spelt) and math.isfinite(float(spelt)) else None
