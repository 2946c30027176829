"""A table's columns, found by name and read as one kind of value."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import TypeVar

from sim.io.tables.cells import OUTCOME, SWITCH, Cell
from sim.io.tables.dates import is_date, is_serial, orders_shown, read_date
from sim.io.tables.headings import letters, name_and_unit, time_unit
from sim.io.text import mistake, plain_digits
from sim.model.errors import Problem, ScenarioError, shown, unknown
from sim.model.expressions import SECONDS
from sim.notices import Notice

T = TypeVar("T")

_CLOCK = re.compile(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?")
_OF_DATES = re.compile(r"date|installed|removed|commissioned|start|end(ed)?$|[ _]on$", re.IGNORECASE)
_NEAR_MISS = 0.8  # difflib's ratio: one wrong letter in five


@dataclass(frozen=True, eq=False)
class Column:
    """A column. Each reading gives a value for every row, None where it is empty, or raises with every wrong cell."""

    heading: str
    name: str  # the heading without its unit
    unit: str | None  # as the heading or a row of units writes it
    cells: tuple[Cell, ...] = field(repr=False)
    header_row: int
    date_order: str | None = None
    orders_in_file: Callable[[], frozenset[str]] = field(default=frozenset, repr=False)

    @property
    def time_unit(self) -> str | None:
        """The stated unit as the format writes it (h, d, ...), if it is one of time."""
        return time_unit(self.unit)

    @property
    def holds_dates(self) -> bool:
        filled = [cell.text for cell in self.cells if not cell.is_empty]
        if filled and not self.time_unit and _OF_DATES.search(self.name) and all(map(is_serial, filled)):
            return True  # so that dates that lost their format are refused, and not taken for ages
        return 2 * sum(map(is_date, filled)) > len(filled)

    def texts(self) -> list[str]:
        """The text of each cell, which is "" for an empty one."""
        if flawed := [cell.problem(f"{shown(cell.text or None)} {cell.flaw}") for cell in self.cells if cell.flaw]:
            raise ScenarioError(flawed)
        return [cell.text for cell in self.cells]

    def numbers(self) -> list[float | None]:
        """The numbers as written, whatever unit the heading states."""
        return self._read(lambda cell: cell.number, "a number")

    def times(self, unit: str) -> list[float | None]:
        """The times in `unit`, from the cell's own unit ("3 d", "1:30"), else the column's, else as written."""
        if self.unit and not self.time_unit and any(cell.number is not None for cell in self.cells):
            raise ScenarioError([self.problem(f"expected a unit of time ({', '.join(SECONDS)}), got {self.unit!r}")])

        def read(cell: Cell) -> float | None:
            value, own = cell.time or (cell.number, self.time_unit or unit)
            if clock := _CLOCK.fullmatch(plain_digits(cell.text)):
                if not clock[3] and (self.time_unit in ("min", "s") or (self.unit or "").lower() == "mm:ss"):
                    return None
                value, own = int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3] or 0), "s"
            return value if value is None or own == unit else value * SECONDS[own] / SECONDS[unit]

        return self._read(read, "a time such as 36 or 1.5 d")

    def dates(self) -> list[datetime | None]:
        orders = orders_shown(cell.text for cell in self.cells) or self.orders_in_file()
        return self._read(lambda cell: read_date(cell.text, self.date_order, orders), "a date")

    def switches(self) -> list[bool | None]:
        """The cells as booleans: yes or no, true or false, 1 or 0."""
        return self.choices(SWITCH, "yes or no")

    def failures(self, *, yes: bool = True) -> list[bool | None]:
        """True for F or "failed", False for S or "suspended". Under a heading such as "censored", pass `yes=False`."""
        words = {word: value == yes for word, value in SWITCH.items()} | OUTCOME
        if any(cell.word == "t" for cell in self.cells):  # beside T, F is false
            words = {word: value for word, value in words.items() if word in SWITCH} | {"f": not yes}
        return self.choices(words, "yes or no, 1 or 0, or F (failed) or S (suspended)")

    def choices(self, words: Mapping[str, T], expected: str) -> list[T | None]:
        """The cells as one of `words`, which are in lower case, with _ for a space."""
        return self._read(lambda cell: words.get(cell.word), expected)

    def problem(self, message: str) -> Problem:
        return Problem((self.heading,), message, self.cells[0].file, self.header_row)

    def _read(self, read: Callable[[Cell], T | None], expected: str) -> list[T | None]:
        values: list[T | None] = []
        problems = []
        for cell in self.cells:
            try:
                values.append(None if cell.is_empty or cell.flaw else read(cell))
            except ValueError as error:
                problems.append(cell.problem(f"{shown(cell.text)} {error}"))
                continue
            if values[-1] is None and not cell.is_empty:
                problems.append(cell.refusal(expected))
        if problems:
            raise ScenarioError(problems)
        return values


@dataclass(frozen=True, eq=False)
class Table:
    """The columns of a file, with at least one row. `notes` tell the user what the reader chose or left out."""

    file: str
    header_row: int
    columns: tuple[Column, ...]
    notes: tuple[Notice, ...] = ()
    empty_rows: frozenset[int] = frozenset()

    @property
    def headings(self) -> tuple[str, ...]:
        return tuple(column.heading for column in self.columns)

    @cached_property
    def rows(self) -> tuple[tuple[Cell, ...], ...]:
        return tuple(zip(*(column.cells for column in self.columns), strict=True))

    def find(self, *names: str) -> Column | None:
        """The column of the first of these synonyms that is there, whatever its case, spacing or unit."""
        for name in names:
            key = letters(name)
            exact = [column for column in self.columns if column.heading == name]
            found = [column for column in self.columns if key in (letters(column.heading), letters(column.name))]
            if exact and name_and_unit(name)[0] != name:
                found = exact
            if len(found) > 1:
                got = f"{len(found)}: {shown([column.heading for column in found])}"
                raise mistake(f"expected one column named {name!r}, got {got}", self.header_row, self.file)
            if found:
                return found[0]
        return None

    def require(self, *names: str) -> Column:
        if column := self.find(*names):
            return column
        others = f" (it may also be called {', '.join(names[1:6])})" if names[1:] else ""
        raise mistake(unknown("column", names[0], filter(None, self.headings)) + others, self.header_row, self.file)

    def unused(self, used: Iterable[Column | None], known: Iterable[str] = ()) -> list[Notice]:
        """The table's notes, and one on the columns not `used`. Raises if one of those nearly has a `known` name."""
        taken = set(used)
        spare = [column for column in self.columns if column not in taken]
        names = {letters(name): name for name in known}
        missing = names.keys() - {letters(text) for column in self.columns for text in (column.name, column.heading)}
        problems = [
            Problem((), f"unknown column {column.heading!r}; did you mean {names[near]!r}?", self.file, self.header_row)
            for column in spare
            if letters(column.name) not in names and (near := _near_miss(letters(column.name), missing))
        ]
        if problems:
            raise ScenarioError(problems)
        listed = ", ".join(repr(column.heading) if column.heading else "one without a heading" for column in spare)
        note = Notice("unused_columns", f"{self.file}: columns not used: {listed}.")
        return [*self.notes, note] if spare else list(self.notes)


def _near_miss(key: str, known: Iterable[str]) -> str | None:
    for name in sorted(known):
        swapped = len(key) > 3 and sorted(key) == sorted(name) and sum(map(str.__ne__, key, name)) == 2
        if swapped or (len(name) > 3 and difflib.SequenceMatcher(None, key[:100], name).ratio() >= _NEAR_MISS):
            return name
    return None
