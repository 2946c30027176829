"""From the rows of an equipment list to components, remembering the cell behind each value."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

from sim.io.equipment.columns import HEADINGS, read_values
from sim.io.equipment.rows import Row
from sim.io.tables import Cell, Column, Table, TableOptions, read_table
from sim.io.text import mistake
from sim.model.errors import KeyPath, Problem, ScenarioError, shown
from sim.model.parameters import Scope, time_unit_of
from sim.model.plant import Plant
from sim.notices import Notice

_COMPONENT_FIELDS = ("count", "price", "capacity", "age", "dormancy")
# A heading that is nearly one of these is a slip. Others are too like everyday headings: mode and model.
_WATCHED = {"count": "quantity", "mtbf": "mtbf", "mttr": "mttr", "cost": "repair cost", "hidden": "hidden"}


@dataclass
class Equipment:
    """The components of an equipment list, with the cell behind each value."""

    components: dict[str, dict[str, Any]] = field(default_factory=dict)  # as a scenario writes them
    needed: dict[str, int | str] = field(default_factory=dict)  # units, for the components whose rows say
    places: dict[KeyPath, Cell] = field(default_factory=dict)  # by the path from a component's name
    notes: list[Notice] = field(default_factory=list)

    def placed(self, problem: Problem) -> Problem:
        """A problem of the scenario at its cell, if it lies in the table."""
        if problem.path[:1] == ("components",):
            for length in range(len(problem.path), 1, -1):
                if cell := self.places.get(problem.path[1:length]):
                    return cell.problem(problem.message)
        return problem

    def warnings(self, plant: Plant) -> Iterator[Notice]:
        """The notes, and where the scenario's blocks do not need as many units as the table says."""
        yield from self.notes
        if not self.needed:
            return
        owners = [unit.component.name for unit in plant.units]
        needs = defaultdict(set)
        for block in plant.blocks:
            names = {owners[node] if node < len(owners) else None for node in block.members}
            for name in names & self.needed.keys():
                if len(names) == 1:
                    needs[name].add(block.need)
                elif block.need == len(block.members):
                    needs[name].add(self.components[str(name)].get("count", 1))
        for name, needed in self.needed.items():
            if isinstance(needed, int) and needed not in needs[name] and self.components[name].get("count", 1) != 1:
                cell = self.places[name, "needed"]
                yield Notice(
                    "needed_units_differ",
                    f"{cell.file}:{cell.row} says that {name!r} needs {needed} of its units, but no block does. "
                    "The scenario's system decides.",
                )


def names_a_table(components: object) -> bool:
    """Whether `components` names a file. A component may be named `file` too, but is a mapping."""
    return isinstance(components.get("file") if isinstance(components, dict) else components, str)


def read_equipment(path: Path, options: TableOptions, scenario: Mapping[str, Any]) -> Equipment:
    """Read an equipment list. `scenario` is the data around the table, which has its time unit and parameters."""
    table = read_table(path, tuple(chain.from_iterable(HEADINGS.values())), options)
    columns = _columns(table)
    watched = [heading for name, heading in _WATCHED.items() if name not in columns]
    equipment = Equipment(notes=table.unused(columns.values(), watched))
    if not columns.keys() & {"mtbf", "rate", "scale"}:
        message = f"expected a column of MTBF, of failure rates, or of Weibull scales; got {shown(table.headings)}"
        raise mistake(message, table.header_row, table.file)
    groups, problems = _by_component(_rows(columns, _scope(scenario)))
    for name, rows in groups.items():
        problems += _add(equipment, name, rows)
    if problems:
        raise ScenarioError(problems)
    if lasting := [name for name, rows in groups.items() if any("mttr" not in row.values for row in rows)]:
        note = f"{table.file}: without an MTTR, a failure is never repaired: {shown(lasting)[1:-1]}"
        equipment.notes.append(Notice("no_mttr", note))
    return equipment


def _columns(table: Table) -> dict[str, Column]:
    found = {name: table.find(*headings) for name, headings in HEADINGS.items()}
    found["name"] = found["name"] or table.require("name", *HEADINGS["name"])
    if (rate := found["rate"]) and rate.name.casefold() == "failures" and not rate.unit:  # a count, over who knows what
        found["rate"] = None
    return {name: column for name, column in found.items() if column}


def _scope(scenario: Mapping[str, Any]) -> Scope:
    scope, parameters = Scope(time_unit_of(scenario)), scenario.get("parameters")
    scope.define(parameters if isinstance(parameters, dict) else {})
    return scope


def _rows(columns: Mapping[str, Column], scope: Scope) -> list[Row]:
    values, problems = {}, list[Problem]()
    for name, column in columns.items():
        try:
            values[name] = read_values(name, column, scope)
        except ScenarioError as error:
            problems += error.problems
    if problems:
        raise ScenarioError(sorted(problems, key=lambda problem: problem.line or 0))
    return [
        Row(
            {name: each[i] for name, each in values.items() if each[i] is not None},
            {name: column.cells[i] for name, column in columns.items()},
            scope,
        )
        for i in range(len(values["name"]))
    ]


def _by_component(rows: list[Row]) -> tuple[dict[str, list[Row]], list[Problem]]:
    """The rows of each component. A mode without a name belongs to the component above, as under a merged cell."""
    groups: dict[str, list[Row]] = {}
    problems, name = [], None
    for row in rows:
        name = row.values.get("name", name if "mode" in row.values else None)
        if name is None:
            problems.append(row.cells["name"].refusal("a name"))
        else:
            groups.setdefault(name, []).append(row)
    return groups, problems


def _add(equipment: Equipment, name: str, rows: list[Row]) -> Iterator[Problem]:
    component: dict[str, Any] = {}
    places = equipment.places
    places[(name,)] = rows[0].cells["name"]
    for key in (*_COMPONENT_FIELDS, "needed"):
        for row in (row for row in rows if key in row.values):
            first = places.setdefault((name, key), row.cells[key])
            if component.setdefault(key, row.values[key]) != row.values[key] and "mode" in row.values:
                yield row.cells[key].problem(f"{name!r} has {first.text} in row {first.row}; its modes must agree")
    if component.get("count") == 1:  # so that the unit has the row's name
        del component["count"]
    if (needed := component.pop("needed", None)) is not None:
        count = component.get("count", 1)
        if not isinstance(needed, str) and (needed % 1 or needed < 0 or (isinstance(count, int) and needed > count)):
            yield places[name, "needed"].refusal(f"a whole number up to the count, {count}")
        equipment.needed[name] = needed
    seen: dict[str | None, int] = {}
    for row in rows:
        mode, cell = row.values.get("mode"), row.cells["name"]
        if seen and (mode in seen or mode is None or None in seen):
            earlier = seen.get(mode) or next(iter(seen.values()))
            yield cell.problem(f"{name!r} is in row {earlier} too; give each row its own name, or its own `mode`")
            continue
        seen[mode] = cell.row
        try:
            keys = row.mode()
        except ScenarioError as error:
            yield from error.problems
            continue
        path: KeyPath = (name,)
        if mode is None:
            component |= keys
        else:
            component.setdefault("modes", {})[mode] = keys
            path = (name, "modes", mode)
            places[path] = row.cells["mode"]
        places |= {(*path, *rest): place for rest, place in row.places().items()}
    equipment.components[name] = component
