"""Units of time that stand apart from their numbers: in a column of their own, or in a title."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sim.io.tables.cells import Cell
from sim.io.tables.grid import Row
from sim.io.tables.headings import letters, time_unit
from sim.io.tables.table import Column
from sim.model.errors import ScenarioError
from sim.notices import Notice

_OF_UNITS = re.compile(r"(.*?)(?:units?|uom|einheit|unité|unidad|واحد)")
_IN_TITLE = re.compile(r"(?:\bin |[(\[])(\w+)", re.IGNORECASE)


def with_unit_columns(columns: Sequence[Column]) -> tuple[Column, ...]:
    """A column such as "MTBF unit", of units of time, is folded into the cells of the one that it describes."""
    kept = {column: column for column in columns}
    for position, units in enumerate(columns):
        match = _OF_UNITS.fullmatch(letters(units.heading))
        filled = [cell.text for cell in units.cells if not cell.is_empty] if match else []
        if match and filled and all(map(time_unit, filled)):
            named = next((each for each in columns if match[1] and letters(each.name) == match[1]), None)
            target = named or _left_of(columns[:position], units)
            if not target.unit:
                kept[target] = replace(target, cells=tuple(map(_with_unit, target.cells, units.cells)))
                del kept[units]
    return tuple(kept.values())


def _left_of(before: Sequence[Column], units: Column) -> Column:
    bare = [not column.unit and any(cell.number is not None for cell in column.cells) for column in before[-2:]]
    if bare in ([True], [False, True]) or (before and before[-1].time_unit):
        return before[-1]
    message = "it is unclear which column these units are for; name it, as in 'MTBF unit', or put them in the headings"
    raise ScenarioError([units.problem(message)])


def _with_unit(cell: Cell, beside: Cell) -> Cell:
    unit = time_unit(beside.text)
    return cell if unit is None or cell.number is None else replace(cell, number=None, time=(cell.number, unit))


def title_notes(titles: Sequence[Row], columns: Sequence[Column], file: str) -> Iterator[Notice]:
    """Warn of a unit in a title, such as "All times in days", since it is not used."""
    if not any(column.time_unit or column.cells[0].time for column in columns):
        for line, cells in titles:
            if word := next(filter(time_unit, _IN_TITLE.findall(" ".join(cells))), None):
                note = f"{file}:{line}: the unit {word!r} in a title is not used; put it in the headings."
                yield Notice("unit_in_title", note)
