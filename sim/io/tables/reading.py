"""From a file to a table: which rows are the header, the units and the body."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from sim.io.tables.cells import MISSING, Cell
from sim.io.tables.dates import is_date, orders_shown
from sim.io.tables.delimited import read_delimited
from sim.io.tables.grid import MAX_CELLS, MAX_COLUMNS, Grid, Row, find_header, is_comment
from sim.io.tables.headings import is_unit, letters, name_and_unit, time_unit
from sim.io.tables.numbers import Amount, is_amount, read_amounts
from sim.io.tables.options import TableOptions
from sim.io.tables.table import Column, Table
from sim.io.tables.units_apart import title_notes, with_unit_columns
from sim.io.tables.workbook import read_workbook
from sim.io.text import mistake, read_bytes
from sim.model.errors import Problem, ScenarioError, shown
from sim.notices import Notice

_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|gesamt|итого|جمع|جمع کل|مجموع):?", re.IGNORECASE)
_AXES = ("t", "time", "step", "date", "period")  # beside a profile, these are no news
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_table(path: Path | Grid, expected: Sequence[str] = (), options: TableOptions | None = None) -> Table:
    """Read CSV, xlsx or rows in memory. `expected` holds every heading that the caller knows, to find the header."""
    options = options or TableOptions()
    grid = path if isinstance(path, Grid) else _read_grid(path, expected, options)
    found = find_header(grid.rows, expected)
    if found is None:
        raise mistake("expected a table with a header, got nothing", file=grid.file)
    header = grid.rows[found.position]
    body = _body(grid.rows[found.position + 1 :], header)
    units = body.pop(0).cells if len(body) > 1 and _is_units(body[0], body[1:]) else []
    if not body:
        raise mistake("expected rows of numbers under the header, got none", header.line, grid.file)
    if grid.delimiter == ",":  # a surplus cell may be half of a number with a decimal comma
        _refuse_long_rows(body, header, grid.file)
    columns = with_unit_columns(_columns(grid, header, units, body, expected, options))
    notes = (*grid.notes, *title_notes(grid.rows[: found.position], columns, grid.file))
    empty = frozenset(row.line for row in grid.rows[found.position :] if not row.cells)
    return _without_totals(Table(grid.file, header.line, columns, notes, empty))


def read_column(
    path: Path, column: str | None, options: TableOptions | None = None
) -> tuple[list[float], list[Notice]]:
    """The numbers, each 0 or more, under a heading, and notes. The only column of numbers needs no name."""
    table = read_table(path, () if column is None else (column,), options)
    if column is not None:
        found = table.require(column)
    else:
        numeric = [each for each in table.columns if any(is_amount(cell.text) for cell in each.cells)]
        found = (numeric or table.columns)[0]
        if len(numeric or table.columns) > 1 or is_amount(found.heading) or not found.heading:
            message = f"expected a header of one name, or else a `column`; got {shown(table.headings)}"
            raise mistake(message, table.header_row, table.file)
    if wrong := [cell for cell in found.cells if cell.number is None or cell.number < 0]:
        raise ScenarioError(cell.refusal("a number of 0 or more") for cell in wrong)
    axes = [each for each in table.columns[:1] if each.holds_dates or each.time_unit or letters(each.name) in _AXES]
    notes = [*table.unused([found, *axes]), *_gaps(table, found)]
    return [cell.number for cell in found.cells if cell.number is not None], notes


def _read_grid(path: Path, expected: Sequence[str], options: TableOptions) -> Grid:
    raw = read_bytes(path)
    if raw.startswith(_OLD_EXCEL):
        raise mistake("is an old Excel workbook, or one with a password; save it as xlsx or CSV", file=path)
    if raw.startswith(_ZIP):
        return read_workbook(raw, str(path), expected, options.sheet)
    if options.sheet is not None:
        raise mistake(f"is no workbook, so it has no sheet {options.sheet!r}", file=path)
    return read_delimited(raw, str(path), expected, options.encoding)


def _body(rows: list[Row], header: Row) -> list[Row]:
    """The rows of data: without comments, empty rows, and the header where a printed report repeats it."""
    return [row for row in rows if row.cells not in ([], header.cells) and (not is_comment(row) or _has_values(row))]


def _has_values(row: Row) -> bool:
    return any(map(_is_value, row.cells))


def _is_value(text: str) -> bool:
    return is_amount(text) or is_date(text)


def _is_units(row: Row, below: list[Row]) -> bool:
    """Whether it is a row of units: it has no value, and only units where the rows below have numbers or dates."""
    if _has_values(row):
        return False
    if set(row.cells) <= {"", "-", "–"} and max(len(other.cells) for other in below) > 1:
        return True
    over_numbers = [
        text for i, text in enumerate(row.cells) if text and any(_is_value(_at(other.cells, i)) for other in below[:20])
    ]
    is_named = bool(row.cells[0]) and not is_unit(row.cells[0])
    is_filled = any(text.lower() not in MISSING for text in over_numbers)
    return not is_named and is_filled and all(map(is_unit, over_numbers))


def _refuse_long_rows(body: list[Row], header: Row, file: str) -> None:
    width = len(header.cells)
    if problems := [
        Problem((), f"expected {width} cells like the header, got {shown(cells)}", file, line)
        for line, cells in body
        if len(cells) > width
    ]:
        raise ScenarioError(problems)


def _without_totals(table: Table) -> Table:
    """The table without a last row of totals, which is one if it says so and some column adds up to it."""
    last = [column.cells[-1] for column in table.columns]
    label = next((cell for cell in last if cell.text), last[0])
    if len(table.columns[0].cells) == 1 or not _TOTAL.fullmatch(label.text):
        return table
    columns = tuple(replace(column, cells=column.cells[:-1]) for column in table.columns)
    sums = [sum(cell.number or 0 for cell in column.cells) for column in columns]
    stated = [cell.number for cell in last]
    if not any(each and math.isclose(each, total, rel_tol=1e-3) for each, total in zip(stated, sums, strict=True)):
        raise mistake(f"{label.text!r} looks like a row of totals; delete it, or rename it", label.row, table.file)
    note = Notice("totals_row_left_out", f"{table.file}:{label.row}: the row of totals was left out.")
    return replace(table, columns=columns, notes=(*table.notes, note))


def _gaps(table: Table, column: Column) -> list[Notice]:
    """Refuse or note empty rows in a single column: one may be a missing value, which would shift all later ones."""
    lines = [cell.row for cell in column.cells]
    empty = sorted(line for line in table.empty_rows if line < lines[-1])
    is_double_spaced = len(lines) > 2 and empty and all(line + 1 in table.empty_rows for line in lines[:-1])
    if len(table.columns) > 1 or is_double_spaced:
        return []
    message = "expected a number of 0 or more, got nothing; fill in the value, or delete the row if none is missing"
    if inside := [line for line in empty if line > lines[0]]:
        raise ScenarioError(Problem((column.heading,), message, table.file, line) for line in inside)
    note = "an empty row before the first value was left out."
    return [Notice("empty_row_left_out", f"{table.file}:{empty[0]}: {note}")] if empty else []


def _columns(
    grid: Grid, header: Row, units: list[str], body: list[Row], expected: Sequence[str], options: TableOptions
) -> tuple[Column, ...]:
    width = max(len(row.cells) for row in [header, *body])
    if width > MAX_COLUMNS or width * len(body) > MAX_CELLS:
        raise mistake(f"has more than the limit of {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells", file=grid.file)
    lines = [row.line for row in body]
    texts = {i: [_at(row.cells, i) for row in body] for i in range(width)}
    texts = {i: column for i, column in texts.items() if _at(header.cells, i) or any(column)}
    typed = [
        ["" if (line, i) in grid.numbers else text for line, text in zip(lines, column, strict=True)]
        for i, column in texts.items()
    ]
    amounts = read_amounts(typed, options.decimal, grid.delimiter if len(texts) > 1 else None)
    orders = cache(lambda: orders_shown(text for column in texts.values() for text in column))
    siblings = {letters(name_and_unit(heading)[0]) for heading in (*header.cells, *expected)}
    columns = []
    for (i, column), values in zip(texts.items(), amounts, strict=True):
        heading = " ".join(_at(header.cells, i).split())
        name, unit = _name_and_unit(heading, _at(units, i), header.line, grid.file)
        if (unit or "").lower() == "min" and letters(f"{name}max") in siblings:  # a minimum, not minutes
            name, unit = heading, None
        cells = tuple(_cell(grid, i, heading, *each) for each in zip(lines, column, values, strict=True))
        columns.append(Column(heading, name, unit, cells, header.line, options.dates, orders))
    return tuple(columns)


def _name_and_unit(heading: str, below: str, line: int, file: str) -> tuple[str, str | None]:
    name, unit = name_and_unit(heading)
    below = below.strip("()[]（）［］【】-– ")
    if time_unit(unit) and time_unit(below) and time_unit(unit) != time_unit(below):
        raise mistake(f"the column {heading!r} has another unit, {below!r}, under it", line, file)
    return name, below or (unit or "").strip("-– ") or None


def _cell(grid: Grid, position: int, heading: str, line: int, text: str, amount: Amount) -> Cell:
    value = grid.numbers.get((line, position), amount.value)
    time = (value, amount.unit) if amount.unit and value is not None else None
    flaw = grid.flaws.get((line, position), "") if value is None else ""
    return Cell(text, None if time else value, grid.file, line, heading, time, amount.doubt, flaw)


def _at(cells: list[str], position: int) -> str:
    return cells[position] if position < len(cells) else ""
