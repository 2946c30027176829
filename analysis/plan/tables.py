"""A problem's table file as the rows that could have been written inline."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, get_args

from analysis.plan.problems import Mistake, Row
from sim.io.tables import Cell, Table, heading_key, read_table
from sim.model.errors import ScenarioError, nearest, unknown
from sim.model.values import Naming, Numeric, Prose, Switch

_DIGITS_AND_MARKS = re.compile(r"[-+0-9.,\s]+|[0-9]+/[0-9]+/[0-9]+")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class TableFile:
    kind: type[Row]
    cells: list[dict[str, Cell]]

    @classmethod
    def read(cls, path: Path, kind: type[Row]) -> TableFile:
        known = {heading_key(name): name for name in kind.model_fields if name != kind.rest}
        table = read_table(path, list(known))
        columns = {known.get(heading_key(name), name): table.column(name) for name in table.headings if name}
        if mistakes := list(_header_mistakes(table, list(columns), kind)):
            raise ScenarioError(mistakes)
        if mistakes := list(_misspelt_numbers(columns, kind)):
            raise ScenarioError(mistakes)
        return cls(kind, [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)])

    def rows(self) -> list[dict[str, Any]]:
        readers = {name: _readers(field.rebuild_annotation()) for name, field in self.kind.model_fields.items()}
        return [
            {name: _value(cell, readers.get(name, set())) for name, cell in row.items() if cell.text}
            for row in self.cells
        ]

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


def _header_mistakes(table: Table, found: list[str], kind: type[Row]) -> Iterator[Mistake]:
    fields: Mapping[str, Any] = {name: field for name, field in kind.model_fields.items() if name != kind.rest}
    strays = [] if kind.rest else [name for name in found if name not in fields]
    misspelt = {nearest(name, fields) for name in strays}
    for name in strays:
        yield Mistake((), unknown("column", name, fields), table.file, table.header_row)
    for name, field in fields.items():
        if field.is_required() and name not in found and name not in misspelt:
            yield Mistake((), f"the column {name!r} is required, but missing", table.file, table.header_row)
    for row in table.rows:
        for cell in row:
            if cell.text and not cell.column:
                yield Mistake((), f"{cell.text!r} stands under no heading", cell.file, cell.row)


def _misspelt_numbers(columns: Mapping[str, list[Cell]], kind: type[Row]) -> Iterator[Mistake]:
    """Such as a date, a range, or 1.500 among decimal commas, which must not be worked out as arithmetic."""
    for name, cells in columns.items():
        field = kind.model_fields.get(name) or kind.model_fields[str(kind.rest)]
        readers = _readers(field.rebuild_annotation())
        if Numeric in readers:
            for cell in cells:
                if cell.number is None and _DIGITS_AND_MARKS.fullmatch(cell.text):
                    yield cell.problem(f"expected a number, got {cell.text!r}{cell.hint}")


def _readers(annotation: object) -> set[type]:
    return {type(annotation)}.union(*map(_readers, get_args(annotation)))


def _value(cell: Cell, readers: set[type]) -> object:
    if Switch in readers:
        return _TRUTH.get(cell.text.casefold(), cell.text)
    if cell.number is None or readers & {Naming, Prose}:  # part 01 is not part 1
        return cell.text
    return cell.number
