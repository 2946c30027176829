"""`fit`: read the records, tell their kind, and fit each group."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from analysis.fit import life_records
from analysis.fit.life import fit_lives
from analysis.fit.model import Findings, Request
from analysis.fit.result import FitResult
from analysis.fit.unit_logs import UNIT, unit_names
from sim import RamsimError
from sim.io.tables import Table, TableOptions, read_table
from sim.io.tables import time_unit as unit_named
from sim.model.errors import ScenarioError, unknown
from sim.model.expressions import SECONDS
from sim.running.arguments import checked_confidence

KINDS = ("life", "repairs", "conditions")
MAX_GROUPS = 500

_CONDITION = ("condition", "state")
_ROLES = (*life_records.HEADINGS, "unit", "condition")


def fit(
    records: str | os.PathLike[str],
    *,
    distribution: str | None = None,
    kind: str | None = None,
    by: str | None = None,
    columns: Mapping[str, str] | None = None,
    time_unit: str | None = None,
    until: str | None = None,
    confidence: float = 0.95,
    encoding: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    sheet: str | int | None = None,
) -> FitResult:
    """Fit models to a table of records by maximum likelihood, and rank them by AICc.

    Args:
        records: a CSV or xlsx file.
        distribution: the only model to fit; by default all that suit.
        kind: life, repairs or conditions; by default the columns tell.
        by: a column whose values divide the records into groups, each fitted alone.
        columns: your headings by their role, such as {"time": "Meter reading"}.
        time_unit: the unit of the answer, and of ages that state none.
        until: the date on which observation ended, for units still running.
        confidence: the level of the intervals.
        encoding: as for any table, like `decimal`, `dates` and `sheet`.
    """
    if kind is not None and kind not in KINDS:
        raise RamsimError(unknown("kind of records", kind, KINDS))
    if time_unit is not None and unit_named(time_unit) is None:
        raise RamsimError(unknown("time unit", time_unit, SECONDS))
    reading = TableOptions(encoding, decimal, dates, sheet)
    request = Request(
        dates=reading.dates,
        distribution=distribution and distribution.lower(),
        time_unit=unit_named(time_unit),
        confidence=checked_confidence(confidence),
        until=None if until is None else str(until),
        columns=dict(columns or {}),
    )
    known = [name for names in life_records.HEADINGS.values() for name in names]
    whole = read_table(Path(records), [*known, *UNIT, *_CONDITION, *request.columns.values()], reading)
    table, groups = _grouped(_renamed(whole, request.columns), by)
    found_kind = kind or _kind_of(table, groups)
    if found_kind == "life":
        lives = life_records.read_lives(table, request)
        found = [fit_lives(lives.lives(rows), request, lives.time_unit) for rows in groups.values()]
        warnings = lives.warnings
    else:
        found, warnings = (
            [_fit_histories(found_kind, _part(table, rows), request) for rows in groups.values()],
            table.notes,
        )
    given = {"distribution": distribution, "kind": kind, "by": by, "columns": request.columns, "until": request.until}
    given |= {"time_unit": request.time_unit}
    return FitResult(
        kind=found_kind,
        file=os.fspath(records),
        confidence=request.confidence,
        groups=tuple(replace(each, group=name) for name, each in zip(groups, found, strict=True)),
        options={key: value for key, value in given.items() if value} | {"confidence": confidence} | reading.to_dict(),
        records=(whole.headings, *(tuple(cell.text for cell in row) for row in whole.rows)),
        warnings=tuple(warnings),
    )


def _fit_histories(kind: str, table: Table, request: Request) -> Findings:
    if kind == "repairs":
        from analysis.fit.repairs import fit_repairs

        return fit_repairs(table, request)
    from analysis.fit.conditions import fit_conditions

    return fit_conditions(table, request)


def _renamed(table: Table, headings: Mapping[str, str]) -> Table:
    """The user's columns take the names of their roles, and displace any that had them."""
    if stray := next((role for role in headings if role not in _ROLES), None):
        raise RamsimError(f"--column: {unknown('role', stray, _ROLES)}")
    roles = {table.require(heading): role for role, heading in headings.items()}
    if len(roles) < len(headings):
        raise RamsimError("--column: one column is given two roles")
    displaced = {table.find(role) for role in headings} - roles.keys()
    columns = [
        replace(column, heading=roles[column], name=roles[column]) if column in roles else column
        for column in table.columns
        if column not in displaced
    ]
    return replace(table, columns=tuple(columns))


def _grouped(table: Table, by: str | None) -> tuple[Table, dict[str | None, list[int]]]:
    """The table, without the column `by` unless that names the units, and the rows of each group."""
    if by is None:
        return table, {None: list(range(len(table.rows)))}
    column = table.require(by)
    names = column.texts()
    if not all(names):
        raise ScenarioError(cell.refusal("the name of a group") for cell in column.cells if not cell.text)
    groups: dict[str | None, list[int]] = {}
    for position, name in enumerate(names):
        groups.setdefault(name, []).append(position)
    if len(groups) > MAX_GROUPS:
        raise ScenarioError([column.problem(f"expected at most {MAX_GROUPS} groups, got {len(groups):,}")])
    if column is table.find("unit"):
        return table, groups
    return replace(table, columns=tuple(each for each in table.columns if each is not column)), groups


def _part(table: Table, rows: Sequence[int]) -> Table:
    columns = (replace(column, cells=tuple(column.cells[row] for row in rows)) for column in table.columns)
    return replace(table, columns=tuple(columns), notes=())


def _kind_of(table: Table, groups: Mapping[str | None, Sequence[int]]) -> str:
    """A unit with several rows was repaired or inspected, unless each row has its own date of installation."""
    units = table.find(*UNIT)
    if units is None:
        return "life"
    installed = table.find(*life_records.HEADINGS["installed"])
    dated = installed and not any(cell.is_empty for cell in installed.cells)
    spelt = unit_names(units)
    names = [
        (group, spelt[row], installed.cells[row].text if installed and dated else "")
        for group, rows in groups.items()
        for row in rows
        if units.cells[row].text
    ]
    if len(set(names)) == len(names):
        return "life"
    condition = table.find(*_CONDITION)
    says_whether_failed = condition is table.find(*life_records.HEADINGS["failed"])
    return "conditions" if condition and not says_whether_failed else "repairs"
