"""A table with several rows for each unit, as ages."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from analysis.fit.life_records import HEADINGS, LEAST_AGE, MOST_AGE, UNTIL, Clock, check_is_age, holds_outcomes
from analysis.fit.model import Request
from sim import Notice
from sim.io.tables import Cell, Column, Table
from sim.model.errors import ScenarioError

_THINGS = ("unit", "machine", "asset", "system", "equipment", "tag", "serial")
UNIT = (*_THINGS, *(f"{thing}_{label}" for label in ("id", "no", "number", "name") for thing in _THINGS), "id")


@dataclass(frozen=True)
class Row:
    """One event of a unit. `cell` holds its time, and `position` is among the table's rows."""

    time: float | None
    failed: bool | None
    cell: Cell
    position: int


@dataclass(frozen=True)
class UnitLog:
    """One unit's rows, in the file's order. `until` is the end of observation, if that is given."""

    name: str
    rows: Sequence[Row]
    entry: float
    until: float | None


@dataclass(frozen=True)
class Logs:
    """The logs of all units. `has_outcomes` is whether a column says which rows are failures."""

    units: Sequence[UnitLog]
    time_unit: str | None
    has_outcomes: bool
    notes: Sequence[str]


def read_logs(table: Table, request: Request, also_used: Sequence[Column] = ()) -> Logs:
    """A unit that is installed anew, on another date, is another unit."""
    names = table.require(*UNIT)
    if not all(names.texts()):
        raise ScenarioError(cell.refusal("the name of a unit") for cell in names.cells if not cell.text)
    if count := table.find(*HEADINGS["count"]):
        raise ScenarioError([count.problem("expected a row for each event of each unit, so no counts")])
    times = _times(table, request)
    found = {"upper": table.find(*UNTIL), **{role: table.find(*HEADINGS[role]) for role in ("entry", "installed")}}
    columns = {"time": times} | {role: column for role, column in found.items() if column}
    outcomes, outcome_column = _outcomes(table, also_used)
    notes = _unused(table, [names, outcome_column, *columns.values(), *also_used], outcome_column is not None)
    starts: Sequence[object] = [None] * len(table.rows)
    if "installed" in columns:
        columns["installed"] = _filled_in(columns["installed"], names)
        starts = columns["installed"].dates()
    clock = Clock(columns, request)
    ages = {role: _ages(clock, role, column) for role, column in columns.items() if role != "installed"}
    ends = clock.ages_at_end(len(table.rows))
    rows: dict[tuple[str, object], list[Row]] = {}
    for at, key in enumerate(zip(unit_names(names), starts, strict=True)):
        rows.setdefault(key, []).append(Row(ages["time"][at], outcomes[at], times.cells[at], at))

    def one(role: str, own: Sequence[Row]) -> float | None:
        given = {ages[role][row.position]: row for row in own} if role in ages else {}
        given.pop(None, None)
        if len(given) > 1:
            cell = columns[role].cells[list(given.values())[1].position]
            raise ScenarioError([cell.refusal("the same in every row of a unit")])
        return next(iter(given), None)

    units = [
        UnitLog(name, own, one("entry", own) or 0, one("upper", own) or ends[own[0].position])
        for (name, _), own in rows.items()
    ]
    if problems := [row.cell.problem(message) for unit in units for row, message in _outside(unit)]:
        raise ScenarioError(problems)
    return Logs(units, clock.unit, outcome_column is not None, [*notes, *clock.warnings])


def unit_names(column: Column) -> list[str]:
    """Names that differ only in case, spacing or the script of their digits are one, spelt as it first is."""
    spellings: dict[str, str] = {}
    return [spellings.setdefault(cell.word, cell.text) for cell in column.cells]


def _times(table: Table, request: Request) -> Column:
    """A date of failure goes before any other date, such as the end of the repair."""
    times = table.require(*(name for name in HEADINGS["time"] if name not in UNTIL), *HEADINGS["failed_on"])
    failed_on = table.find(*HEADINGS["failed_on"])
    if failed_on and "time" not in request.columns and (times.holds_dates or "failed_on" in request.columns):
        return failed_on
    check_is_age(table, times, request)
    return times


def _outcomes(table: Table, taken: Sequence[Column]) -> tuple[Sequence[bool | None], Column | None]:
    rest = replace(table, columns=tuple(column for column in table.columns if column not in taken))
    failed, censored = rest.find(*HEADINGS["failed"]), rest.find(*HEADINGS["censored"])
    if failed and censored:
        raise ScenarioError([censored.problem(f"expected this column or {failed.heading!r}, not both")])
    column = failed or censored
    return column.failures(yes=column is failed) if column else [None] * len(table.rows), column


def _unused(table: Table, used: Sequence[Column | None], has_outcomes: bool) -> list[Notice]:
    spare = [column for column in table.columns if column not in used]
    if not has_outcomes and (likely := next(filter(holds_outcomes, spare), None)):
        raise ScenarioError([likely.problem("expected a column 'failed'; name yours with --column failed=HEADING")])
    return table.unused(used)


def _filled_in(installed: Column, names: Column) -> Column:
    """A date of installation need stand in only one of a unit's rows."""
    given: dict[str, dict[str, Cell]] = {}
    for name, cell in zip(unit_names(names), installed.cells, strict=True):
        if not cell.is_empty:
            given.setdefault(name, {})[cell.text] = cell
    cells = [
        next(iter(given[name].values())) if cell.is_empty and len(given.get(name, ())) == 1 else cell
        for name, cell in zip(unit_names(names), installed.cells, strict=True)
    ]
    return replace(installed, cells=tuple(cells))


def _ages(clock: Clock, role: str, column: Column) -> list[float | None]:
    ages = clock.ages(role)
    if role == "entry" and column.holds_dates:  # installed after observation began
        ages = [age and max(age, 0) for age in ages]
    expected = "a date no earlier than the installation" if column.holds_dates else f"an age from 0 to {MOST_AGE:g}"
    wrong = [cell for cell, age in zip(column.cells, ages, strict=True) if age and not LEAST_AGE < age < MOST_AGE]
    if wrong:
        raise ScenarioError(cell.refusal(expected) for cell in wrong)
    return ages


def _outside(unit: UnitLog) -> Iterator[tuple[Row, str]]:
    for row in unit.rows:
        if row.time is None and (row.failed or unit.until is None):
            advice = "" if row.failed else "; for units still running, --until DATE says when observation ended"
            yield row, f"expected an age or a date, got nothing{advice}"
        elif row.time is not None and row.time < unit.entry:
            yield row, f"this is before observation of {unit.name} began"
        elif unit.until is not None and (row.time or unit.entry) > unit.until:
            yield row, f"this is after observation of {unit.name} ended"
