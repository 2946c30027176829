"""A column of numbers from a CSV file, such as a profile of demand."""

from __future__ import annotations

import csv
import io
import math
import re
from pathlib import Path

from sim.io.text import mistake, read_text
from sim.model.errors import Problem, ScenarioError, shown, unknown

_Row = tuple[int, list[str]]  # its line, and its cells

_DELIMITERS = "\t;,|"
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_HEADER_WITHIN = 20  # rows, which leaves room for a title and notes


def read_column(path: Path, column: str | None) -> list[float]:
    """The numbers, each 0 or more, under a heading. A table of one column needs no `column`."""
    text = read_text(path)
    delimiter, rows, header = _find_header(text, column, path)
    line, headings = rows[header]
    positions = [i for i, name in enumerate(headings) if column is None or _is_heading(name, column)]
    if len(positions) > 1:
        raise mistake(f"expected one column named {column!r}, got {len(positions)}", line, path)
    body = [row for row in rows[header + 1 :] if not row[1] or not row[1][0].startswith("# ")]  # #N/A is no comment
    if len(headings) > 1:  # in a single column, an empty row is a missing value
        body = [row for row in body if row[1]]
    while body and not body[-1][1]:
        body.pop()
    while body and not body[0][1]:
        body.pop(0)
    if not body:
        raise mistake("expected rows of numbers under the header, got none", line, path)
    return _numbers(body, headings, positions[0], delimiter, path)


def _is_heading(cell: str, column: str) -> bool:
    return cell.casefold() == column.strip().casefold()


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


def _find_header(text: str, column: str | None, path: Path) -> tuple[str, list[_Row], int]:
    top = "\n".join(text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN])
    candidates = [
        (len(cells), delimiter, i, cells)
        for delimiter in _DELIMITERS
        for i, (_, cells) in enumerate(_rows(top, delimiter, path))
        if cells and not cells[0].startswith(("#", "sep="))
    ]
    if not candidates:
        raise mistake("expected a table with a header, got nothing", file=path)
    first = min(i for _, _, i, _ in candidates)
    _, _, _, headings = max((c for c in candidates if c[2] == first), key=lambda c: c[0])
    if column is None:
        if len(headings) > 1 or _NUMBER.fullmatch(headings[0]):
            raise mistake(f"expected a header of one name, or else a `column`; got {shown(headings)}", first + 1, path)
        column = headings[0]
    matches = [c for c in candidates if any(_is_heading(cell, column) for cell in c[3])]
    if not matches:
        raise mistake(unknown("column", column, headings), first + 1, path)
    _, delimiter, header, _ = max(matches, key=lambda c: c[0])
    return delimiter, _rows(text, delimiter, path), header


def _numbers(body: list[_Row], headings: list[str], position: int, delimiter: str, path: Path) -> list[float]:
    texts = [cells[position] if position < len(cells) else "" for _, cells in body]
    # A comma is a decimal mark only if some value shows that it cannot mark thousands.
    has_decimal_comma = (
        delimiter != ","
        and (len(headings) > 1 or not any("." in text for text in texts))
        and any("," in text and "." not in text and not _MAYBE_THOUSANDS.fullmatch(text) for text in texts)
    )
    numbers, problems = [], []
    for (line, cells), text in zip(body, texts, strict=True):
        spelt = text.translate(str.maketrans(",.", ".,")) if has_decimal_comma else text
        if delimiter == "," and len(cells) > len(headings):
            message = f"expected {len(headings)} cells like the header, got {shown(cells)}"
        elif _NUMBER.fullmatch(spelt) and 0 <= float(spelt) < math.inf:
            numbers.append(float(spelt))
            continue
        else:
            hint = "; use one decimal mark throughout and no thousands separator" if set(text) & set(",.") else ""
            message = f"expected a number of 0 or more, got {shown(text or None)}{'' if text[:1] == '-' else hint}"
        problems.append(Problem((headings[position],), message, str(path), line))
    if problems:
        raise ScenarioError(problems)
    return numbers
