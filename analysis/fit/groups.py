"""From a table of records to findings: telling their kind, and fitting each group."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from analysis.fit import life_records
from analysis.fit.conditions import fit_conditions
from analysis.fit.life import fit_lives
from analysis.fit.model import Findings, Request
from analysis.fit.repairs import fit_repairs
from analysis.fit.unit_logs import UNIT, unit_names
from sim import Notice, RamsimError
from sim.io.tables import Table, TableOptions, read_table
from sim.io.tables.grid import Grid
from sim.model.errors import ScenarioError, unknown

MAX_GROUPS = 500

_CONDITION = ("condition", "state")
_ROLES = (*life_records.HEADINGS, "unit", "condition")


def read_records(source: Path | Grid, request: Request, reading: TableOptions) -> Table:
    known = [name for names in life_records.HEADINGS.values() for name in names]
    return read_table(source, [*known, *UNIT, *_CONDITION, *request.columns.values()], reading)


def fit_groups(whole: Table, request: Request) -> tuple[str, tuple[Findings, ...], tuple[Notice, ...]]:
    """The kind of the records, the findings of each group, and the warnings."""
    table, groups = _grouped(_renamed(whole, request.columns), request.by)
    kind, warnings = request.kind or _kind_of(table, groups), table.notes
    if kind == "life":
        lives = life_records.read_lives(table, request)
        found = [fit_lives(lives.lives(rows), request, lives.time_unit) for rows in groups.values()]
        warnings = tuple(lives.warnings)
    else:
        fit_histories = fit_repairs if kind == "repairs" else fit_conditions
        found = [fit_histories(_part(table, rows), request) for rows in groups.values()]
    return kind, tuple(replace(each, group=name) for name, each in zip(groups, found, strict=True)), warnings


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
