"""A problem's table file as the rows that could have been written inline."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, get_args

from analysis.plan.problems import Mistake, Row
from sim.io.tables import Cell, Column, Table, TableOptions, read_table, time_unit
from sim.io.tables.cells import SWITCH
from sim.model.errors import ScenarioError
from sim.model.values import Naming, Numeric, Prose, Reader, Switch
from sim.notices import Notice

_DIGITS_AND_MARKS = re.compile(r"[-+\d.,٫٬'\s]+|\d+/\d+/\d+")
_PER = re.compile(r"(?:1|[^\d/]*) ?(?:/|\bper )(.+)|(.+?)\^?(?:-1|⁻¹)", re.IGNORECASE)
_CURRENCY = re.compile(r"[$€£¥]|(?!FIT|HRS|DAY|MIN)[A-Z]{3}")
_SCALED = re.compile(r"\d{2}|thousand|million|^[kKM] ?([$€£]|[A-Z]{3})|[$€£] ?[kKM]$")


@dataclass(frozen=True)
class TableFile:
    """A table's rows as data, the cell that each value came from, and the reader's warnings."""

    cells: list[dict[str, Cell]]
    rows: list[dict[str, Any]]
    notes: list[Notice]

    @classmethod
    def read(cls, path: Path, kind: type[Row], options: TableOptions | None = None, unit: str = "h") -> TableFile:
        """Read a file of this `kind` of rows. `unit` is the problem's unit of time."""
        names = [name for name in kind.model_fields if name != kind.rest]
        table = read_table(path, names, options)
        columns = {name: column for name in names if (column := table.find(name))}
        if kind.rest:
            others = [each for each in table.columns if each.heading and each not in columns.values()]
            columns |= {each.name: table.require(each.name) for each in others if each.name not in names}
        notes = table.unused(columns.values(), names)
        if mistakes := list(_header_mistakes(table, columns, kind)):
            raise ScenarioError(mistakes)
        values = {}
        for name, column in columns.items():
            field = kind.model_fields[name if name in names else str(kind.rest)]
            try:
                values[name] = _values(column, _readers(field.rebuild_annotation()), unit)
            except ScenarioError as error:
                mistakes += error.problems
            if name in names and _SCALED.search(column.unit or ""):
                text = f"{table.file}: the numbers under {column.heading!r} are taken as they stand, unscaled."
                notes.append(Notice("column_not_scaled", text))
        if mistakes:
            raise ScenarioError(mistakes)
        positions = range(len(table.rows))
        return cls(
            [{name: column.cells[i] for name, column in columns.items()} for i in positions],
            [{name: each[i] for name, each in values.items() if each[i] is not None} for i in positions],
            notes,
        )

    def placed(self, mistake: Mistake) -> Mistake:
        """A mistake whose path leads into this table, at its row and column."""
        if len(mistake.path) < 2 or not isinstance(mistake.path[1], int):
            return mistake
        row = self.cells[mistake.path[1]]
        if cell := row.get(str(mistake.path[-1])):
            message = mistake.message.replace("this key is required, but missing", "expected a value, got nothing")
            return cell.problem(message + cell.hint)
        first = next(iter(row.values()))
        return replace(mistake, path=mistake.path[2:], file=first.file, line=first.row)


def _header_mistakes(table: Table, found: Mapping[str, Column], kind: type[Row]) -> Iterator[Mistake]:
    for name, field in kind.model_fields.items():
        if field.is_required() and name != kind.rest and name not in found:
            yield Mistake((), f"the column {name!r} is required, but missing", table.file, table.header_row)
    last = table.columns[-1]
    if not last.heading:  # a number there may have slipped from its column
        for cell in last.cells:
            if cell.number is not None:
                yield Mistake((), f"{cell.text!r} stands under no heading", cell.file, cell.row)


def _readers(annotation: object) -> list[Reader]:
    own = [annotation] if isinstance(annotation, Reader) else []
    return own + [reader for argument in get_args(annotation) for reader in _readers(argument)]


def _values(column: Column, readers: list[Reader], unit: str) -> list[object]:
    """A column's values as they would be written inline; None for an empty cell."""
    if any(isinstance(reader, Naming | Prose) for reader in readers):  # part 01 is not part 1
        return [text or None for text in column.texts()]
    if any(isinstance(reader, Switch) for reader in readers):
        return [None if cell.is_empty else SWITCH.get(cell.word, cell.text) for cell in column.cells]
    if numeric := next((reader for reader in readers if isinstance(reader, Numeric)), None):
        return _quantities(column, numeric, unit)
    return [
        None if cell.is_empty else cell.text + cell.hint if cell.number is None else cell.number
        for cell in column.cells
    ]


def _quantities(column: Column, numeric: Numeric, unit: str) -> list[object]:
    """A date or a range must not be worked out as arithmetic."""
    if wrong := [
        cell.refusal("a number")
        for cell in column.cells
        if cell.number is None and not cell.is_empty and (cell.hint or _DIGITS_AND_MARKS.fullmatch(cell.text))
    ]:
        raise ScenarioError(wrong)
    suffix = _unit_suffix(column, numeric, unit)

    def quantity(cell: Cell) -> object:
        if cell.time:
            return "{!r} {}".format(*cell.time)
        if cell.number is None:
            return None if cell.is_empty else f"({cell.text}){suffix}" if suffix else cell.text
        if column.unit == "%" and cell.text[-1] not in "%٪":
            return cell.number / 100
        return f"{cell.number!r}{suffix}" if suffix else cell.number

    return list(map(quantity, column.cells))


def _unit_suffix(column: Column, numeric: Numeric, own_unit: str) -> str:
    """What turns a plain number into a time or a rate in the unit of its heading."""
    if column.unit is None:
        return ""
    per = _PER.fullmatch(column.unit)
    per_unit = time_unit(per[1] or per[2]) if per else column.time_unit if "/" in column.heading else None
    if numeric.dimensions == (0,):
        if (per_unit or column.time_unit or own_unit) == own_unit:
            return ""
        message = f"this column is not converted from {column.unit!r}; give it in the problem's time_unit, {own_unit}"
        raise ScenarioError([column.problem(message)])
    if 1 in numeric.dimensions and column.time_unit:
        return f" {column.time_unit}"
    if -1 in numeric.dimensions and per_unit:
        return f"/{per_unit}"
    if -1 in numeric.dimensions and _CURRENCY.fullmatch(column.unit):  # a cost for each unit of the problem's time
        return ""
    example = "h or d" if 1 in numeric.dimensions else "1/h or per year"
    raise ScenarioError([column.problem(f"expected a unit such as {example}, got {column.unit!r}")])
