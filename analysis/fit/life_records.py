"""Life records from a table: ages or dates, known exactly or between two inspections."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from analysis.fit.lives import Lives
from analysis.fit.model import Request
from sim import Notice, RamsimError
from sim.io.tables import Column, Table
from sim.io.tables.dates import read_date
from sim.model.errors import Problem, ScenarioError
from sim.model.expressions import SECONDS

UNTIL = ["observed_until", "until", "last_seen", "last_observed", "censored_on", "suspended_on"]
_AGES = "time age life lifetime time_to_failure ttf failure_time age_at_failure duration operating_time running_time"
_COUNTERS = "operating_hours running_hours run_hours service_hours hours days weeks months years cycles t"
_ENDS = "removed removed_on removal_date date_removed end_date ended end date"
HEADINGS = {
    "time": [*_AGES.split(), *_COUNTERS.split(), *UNTIL, *_ENDS.split()],
    "failed": ["failed", "failure", "status", "event", "outcome", "state", "f/s", "fail", "has_failed", "is_failed"],
    "censored": ["censored", "suspended", "right_censored", "survived", "still_running"],
    "failed_on": ["failed_on", "failure_date", "date_failed", "failed_date", "date_of_failure", "failed_at"],
    "count": ["count", "quantity", "qty", "number_of_units", "number_in_state", "frequency", "freq"],
    "entry": ["entry", "entry_age", "entry_time", "entry_date", "age_at_entry", "observed_from", "left_truncation"],
    "lower": ["lower", "time_lower", "time_low", "left", "low", "interval_start", "last_ok", "last_good"],
    "upper": ["upper", "time_upper", "time_high", "right", "high", "interval_end", "found_failed", "failed_by"],
    "installed": [
        *("installed", "installed_on", "install_date", "installation_date", "date_installed", "commissioned"),
        *("in_service", "in_service_date", "start_date", "started", "start"),
    ],
}
_AGE_ROLES = ("time", "lower", "upper", "entry", "failed_on")
_ENDLESS = ("inf", "+inf", "infinity", "∞")
_MOST_UNITS = 10**9
LEAST_AGE, MOST_AGE = 1e-30, 1e30

_Life = tuple[float, float, float, float]  # lower, upper, entry, count


@dataclass(frozen=True)
class LifeRecords:
    """The life in each row of a table, with their unit of time and the reader's warnings."""

    rows: Sequence[_Life]
    time_unit: str | None
    warnings: Sequence[Notice]

    def lives(self, positions: Sequence[int]) -> Lives:
        return Lives.of(*zip(*(self.rows[position] for position in positions), strict=True))


class _RowError(Exception):
    """A mistake in one row, in the column that has this `role`."""

    def __init__(self, role: str, message: str) -> None:
        self.role, self.message = role, message


def read_lives(table: Table, request: Request) -> LifeRecords:
    """A life for each row."""
    columns = _find_columns(table)
    warnings = _check_columns(table, columns, request)
    clock = Clock(columns, request)
    values: dict[str, Sequence[float | None]] = {role: clock.ages(role) for role in _AGE_ROLES if role in columns}
    values["until"] = clock.ages_at_end(len(table.rows))
    if "count" in columns:
        values["count"] = columns["count"].numbers()
    for role in columns.keys() & {"failed", "censored"}:
        values["failed"] = columns[role].failures(yes=role == "failed")
        columns["failed"] = columns[role]
    rows, problems = [], []
    for position, row in enumerate(table.rows):
        try:
            rows.append(_life({role: each[position] for role, each in values.items()}, clock.day))
        except _RowError as error:
            column = columns.get(error.role)
            problems.append(Problem((column.heading,) if column else (), error.message, table.file, row[0].row))
    if problems:
        raise ScenarioError(problems)
    return LifeRecords(rows, clock.unit, [*warnings, *clock.warnings])


def _find_columns(table: Table) -> dict[str, Column]:
    columns = {role: found for role, names in HEADINGS.items() if (found := table.find(*names))}
    failed = columns.get("failed")
    has_ends = columns.keys() & {"time", "lower", "upper", "failed_on"}
    dated = failed and (not has_ends or failed.holds_dates or all(cell.is_empty for cell in failed.cells))
    if dated and "installed" in columns:
        columns.setdefault("failed_on", columns.pop("failed"))
    if "upper" in columns:
        cells = tuple(replace(cell, text="") if cell.word in _ENDLESS else cell for cell in columns["upper"].cells)
        columns["upper"] = replace(columns["upper"], cells=cells)
    if not columns.keys() & {"time", "lower", "upper", "failed_on"}:
        headings = ", ".join(filter(None, table.headings))
        raise _refusal(table, f"expected a column 'time', got {headings}; name yours with --column time=HEADING")
    return columns


def _check_columns(table: Table, columns: dict[str, Column], request: Request) -> list[Notice]:
    """Refuses what would be misread, and gives warnings."""
    headings = {column.heading for column in columns.values()}
    used = [column for column in table.columns if column.heading in headings]
    spare = [column for column in table.columns if column not in used]
    numeric = [column for column in spare if any(cell.number is not None for cell in column.cells)]
    replace(table, columns=(*used, *numeric)).unused(used, HEADINGS)  # a misspelt `count` must not pass as a remark
    warnings = table.unused(used)
    if {"failed", "censored"} <= columns.keys():
        raise _refusal(table, f"expected {columns['failed'].heading!r} or {columns['censored'].heading!r}, not both")
    if "lower" in columns and "upper" not in columns:
        raise _refusal(table, f"expected a column 'upper' to go with {columns['lower'].heading!r}")
    if "time" in columns and "failed_on" not in columns:
        check_is_age(table, columns["time"], request)
    if "installed" in columns:
        warnings += _repeats(spare, columns["installed"])
    if not columns.keys() & {"failed", "censored", "failed_on", "upper"}:
        if request.until or columns["time"] is table.find(*UNTIL) or any(map(holds_outcomes, spare)):
            raise _refusal(table, "expected a column 'failed'; name yours with --column failed=HEADING")
        text = f"{table.file} has no column 'failed', so every row is taken as a failure."
        warnings.append(Notice("all_rows_failures", text))
    return warnings


def check_is_age(table: Table, column: Column, request: Request) -> None:
    """Beside the date of an event, a "Duration" may be the stoppage's and a "Time" the time of day."""
    dates = table.find(*HEADINGS["failed_on"], "date")
    if "time" in request.columns or dates is None or column.holds_dates:
        return
    is_clock = column is table.find("time") and any(":" in cell.text for cell in column.cells)
    if is_clock or column is table.find("duration", "hours"):
        choices = " or ".join(f'--column "time={each.name}"' for each in (dates, column))
        message = f"this could be an age, the length of a stoppage or a time of day; say which gives the age: {choices}"
        raise ScenarioError([column.problem(message)])


def _repeats(spare: Sequence[Column], installed: Column) -> list[Notice]:
    """A name that recurs with one date of installation may be a repaired machine's, under an unknown heading."""
    for column in spare:
        named = [(a.text, b.text) for a, b in zip(column.cells, installed.cells, strict=True) if not a.is_empty]
        names = {name for name, _ in named}
        if len(set(named)) == len(names) < len(named) == len(column.cells):
            advice = f'If {column.heading!r} names machines that were repaired, give --column "unit={column.name}".'
            return [Notice("repeated_names", f"Each row is taken as a life of its own. {advice}")]
    return []


def holds_outcomes(column: Column) -> bool:
    try:
        return {True, False} <= set(column.failures())
    except ScenarioError:
        return False


def _refusal(table: Table, message: str) -> ScenarioError:
    return ScenarioError([Problem((), message, table.file, table.header_row)])


class Clock:
    """Turns columns of ages or of dates into ages in one unit. `day` is its length, where there are dates."""

    def __init__(self, columns: dict[str, Column], request: Request) -> None:
        self._columns = columns
        self._until = None if request.until is None else _end_date(request.until, request.dates)
        self._dated = {role for role in _AGE_ROLES if role in columns and columns[role].holds_dates}
        self._dated |= columns.keys() & {"failed_on"}
        self._installed = self._installation_dates() if self._dated or self._until else []
        ages = [columns[role] for role in _AGE_ROLES if role in columns and role not in self._dated]
        self._other_unit = next((each.unit for each in ages if each.unit and not each.time_unit), None)
        self._bare_unit = _bare_unit(ages, request.time_unit, with_dates=bool(self._installed))
        self.unit = request.time_unit or self._bare_unit or ("d" if self._installed else None)
        self.day = SECONDS["d"] / SECONDS[self.unit or "d"] if self._installed else None
        self.warnings = []
        if self._other_unit and not self.unit:
            text = f"The ages are in {self._other_unit}, so the fit is too; a scenario needs times."
            self.warnings.append(Notice("ages_not_times", text))
        if "installed" in columns and not self._installed:
            text = f"The column {columns['installed'].heading!r} is not used, since ages are given."
            self.warnings.append(Notice("unused_columns", text))

    def ages(self, role: str) -> list[float | None]:
        column = self._columns[role]
        if role in self._dated:
            return self._since_installation(column.dates())
        if self._other_unit and not self.unit and column.unit in (None, self._other_unit):
            return column.numbers()
        own = self._bare_unit or self.unit or "h"
        factor = SECONDS[own] / SECONDS[self.unit or own]
        return [None if age is None else age * factor for age in column.times(own)]

    def ages_at_end(self, rows: int) -> list[float | None]:
        return self._since_installation([self._until] * rows) if self._until else [None] * rows

    def _since_installation(self, dates: Sequence[datetime | None]) -> list[float | None]:
        return [
            None if date is None else (date - start).total_seconds() / SECONDS[self.unit or "d"]
            for date, start in zip(dates, self._installed, strict=True)
        ]

    def _installation_dates(self) -> list[datetime]:
        column = self._columns.get("installed")
        if column is None:
            message = "dates need a column 'installed' to give ages; name yours with --column installed=HEADING"
            raise ScenarioError([next(iter(self._columns.values())).problem(message)])
        dates = column.dates()
        if None in dates:
            raise ScenarioError(cell.refusal("a date") for cell in column.cells if cell.is_empty)
        return list(filter(None, dates))


def _end_date(text: str, order: str | None) -> datetime:
    try:
        return read_date(text, order, frozenset())
    except ValueError as error:
        raise RamsimError(f"--until {text} {error}") from None


def _bare_unit(columns: Sequence[Column], asked: str | None, *, with_dates: bool) -> str | None:
    """The unit of the numbers that have none of their own."""
    if stated := next((column.time_unit for column in columns if column.time_unit), asked):
        return stated
    cells = [cell for column in columns for cell in column.cells if not cell.is_empty]
    units = [cell.time[1] if cell.time else "h" for cell in cells if cell.time or ":" in cell.text]
    if (units or with_dates) and (bare := next((cell for cell in cells if cell.number and not cell.time), None)):
        raise ScenarioError([bare.problem(f"{bare.text} has no unit, unlike other times here; give --time-unit")])
    return units[0] if units else None


def _life(row: dict[str, float | None], day: float | None) -> _Life:
    count = row.get("count", 1)
    if count is None or count != int(count) or not 0 <= count <= _MOST_UNITS:
        raise _RowError("count", f"expected a whole number from 0 to {_MOST_UNITS:,}")
    entry = row.get("entry") or 0.0
    if day:
        entry = max(entry, 0)  # installed after observation began
    for role, age in {**row, "entry": entry}.items():
        if role in (*_AGE_ROLES, "until") and age and not LEAST_AGE < age < MOST_AGE:
            early = "expected a date no earlier than the installation" + (", in --until" if role == "until" else "")
            raise _RowError(role, early if day and age < 0 else f"expected an age from 0 to {MOST_AGE:g}, got {age:g}")
    lower, upper = _ends(row, entry)
    if (until := row["until"]) is not None and until + (day or 0) <= upper < math.inf:
        raise _RowError("failed_on", "this failure is after --until, which must be the end of all observation")
    if lower < entry:
        raise _RowError("entry", f"expected an age of at most {lower:g}, when the record ends, got {entry:g}")
    if upper == entry:
        if not day:
            message = f"a failure at {upper:g}, the age at which observation began, has no likelihood"
            raise _RowError("time", f"{message}; give a later age, or an interval with the column 'upper'")
        upper += day  # a date says only that it failed within its first day
    return lower, upper, entry, count


def _ends(row: dict[str, float | None], entry: float) -> tuple[float, float]:
    """The ages between which the unit failed."""
    time, lower, upper, failed_on = (row.get(role) for role in ("time", "lower", "upper", "failed_on"))
    failed = row.get("failed")
    if failed == 0 and failed_on is not None:
        raise _RowError("failed", "this says that the unit did not fail, but the row has a date of failure")
    if failed_on is not None:
        return failed_on, failed_on
    known = lower if lower is not None else time
    if upper is not None:
        lower = entry if known is None else known
        if upper < lower:
            raise _RowError("upper", f"expected an age of at least {lower:g}, got {upper:g}")
        if failed == 0 and upper > lower:
            raise _RowError("failed", "this says that the unit did not fail, but the row has an age by which it had")
        return lower, math.inf if failed == 0 else upper
    if "failed" in row and failed is None:
        raise _RowError("failed", "expected yes or no, 1 or 0, or F (failed) or S (suspended), got nothing")
    if failed is None:
        if time is not None and "upper" in row:
            raise _RowError("time", "this could be a failure or a unit still running; add a column 'failed'")
        failed = not row.keys() & {"upper", "failed_on"}
    if known is None and not failed:
        known = row["until"]
    if known is None:
        advice = "" if failed else "; for units still running, --until DATE says when observation ended"
        raise _RowError("time", f"expected the age or date at which the record ends, got nothing{advice}")
    return known, known if failed else math.inf
