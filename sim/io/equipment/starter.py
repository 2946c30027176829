"""A commented scenario around an equipment list, for its owner to edit."""

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sim.io.equipment.columns import PARAMETER
from sim.io.equipment.components import Equipment, read_equipment
from sim.io.tables import TableOptions
from sim.io.yaml_text import read_yaml
from sim.model.errors import ScenarioError
from sim.model.scenario import FORMAT, Scenario

_PLAIN = re.compile(r"(?!(true|false|null)$)[^\W\d][\w./-]*", re.IGNORECASE)
_CREW, _STORE = "{size: 1}", "{stock: 1, reorder_at: 0, lead_time: 0 d, price: 0}"
_RESOURCES = (
    ("crews", "crew", "Repairs queue for a crew. Its size is how many it does at once.", _CREW),
    ("stores", "spare", "Each repair takes a spare. With no lead_time, none ever waits for one.", _STORE),
)


def starter_scenario(table: Path, options: TableOptions, folder: Path) -> tuple[str, list[str]]:
    """The YAML of a scenario that is to stand in `folder`, and warnings. It is checked, and so will run."""
    equipment = read_equipment(table, options, {})
    if waiting := [cell for cell in equipment.places.values() if PARAMETER.search(cell.text)]:
        advice = "has no value yet; start from a number, and put it back once the scenario has `parameters`"
        raise ScenarioError(cell.problem(f"{cell.text!r} {advice}") for cell in waiting)
    if spare := [equipment.places[name, "needed"] for name, needed in equipment.needed.items() if needed == 0]:
        raise ScenarioError(cell.refusal("1 or more, since a system must need each component") for cell in spare)
    text = "\n".join(_lines(equipment, table, _source(table, options, folder))) + "\n"
    try:
        scenario = Scenario(**read_yaml(text)[0] | {"components": equipment.components})
    except ScenarioError as error:
        problems = [equipment.placed(problem) for problem in error.problems]
        raise ScenarioError([problem for problem in problems if problem.file] or problems) from None
    return text, [*equipment.warnings(scenario.plant), *scenario.warnings]


def _source(table: Path, options: TableOptions, folder: Path) -> str:
    try:
        file = Path(os.path.relpath(table.parent.resolve() / table.name, folder.resolve()))
    except ValueError:  # on another drive
        file = table.resolve()
    keys = "".join(f", {key}: {_written(value)}" for key, value in options.to_dict().items())
    return f"{{file: {_written(file.as_posix())}{keys}}}" if keys else _written(file.as_posix())


def _lines(equipment: Equipment, table: Path, source: str) -> Iterator[str]:
    yield "# A start from an equipment list. Each line marked CHECK is an assumption, not from the table."
    yield f"format: {FORMAT}"
    yield f"name: {_written(table.stem)}"
    yield "time_unit: h  # CHECK: also the unit of the table's times and rates, where it states none"
    yield "horizon: 10 y  # CHECK"
    yield "\n# The table is read at every run. An MTBF or MTTR alone is the mean of an exponential distribution."
    yield f"components: {source}"
    yield "\n# The system is up while all of these are. Blocks nest: parallel, k_of_n, standby, network, load_sharing."
    yield "system:\n  series:  # CHECK"
    for name, component in equipment.components.items():
        count, needed = component.get("count", 1), equipment.needed.get(name)
        if needed is not None and count > 1:
            yield f"    - {{k_of_n: {{k: {needed}, of: [{_written(name)}]}}}}  # of {count}, which all run"
        else:
            yield f"    - {_written(name)}" + (f"  # all {count} units" if count > 1 else "")
    yield from _resources(equipment)
    yield from _demand(equipment)
    yield from _maintenance(equipment)
    yield "\n# What a stop of the system costs: for each hour, and for each failure."
    yield "costs: {downtime: 0, failure: 0}  # CHECK"


def _modes(component: dict[str, Any]) -> list[dict[str, Any]]:
    return list(component["modes"].values()) if "modes" in component else [component]


def _resources(equipment: Equipment) -> Iterator[str]:
    repairs = [mode.get("repair", {}) for component in equipment.components.values() for mode in _modes(component)]
    for section, key, comment, keys in _RESOURCES:
        if names := dict.fromkeys(repair[key] for repair in repairs if key in repair):
            yield f"\n# {comment}\n{section}:"
            yield from (f"  {_written(name)}: {keys}  # CHECK" for name in names)


def _demand(equipment: Equipment) -> Iterator[str]:
    if capacities := [
        component["capacity"] * equipment.needed.get(name, 1)
        for name, component in equipment.components.items()
        if "capacity" in component
    ]:
        yield "\n# What the system should deliver. This is what its narrowest point delivers with the units it needs."
        yield f"demand: {min(capacities):.12g}  # CHECK"


def _maintenance(equipment: Equipment) -> Iterator[str]:
    hidden = [name for name, each in equipment.components.items() if any("hidden" in mode for mode in _modes(each))]
    if hidden:
        yield "\n# A hidden failure lasts until a test finds it.\nmaintenance:"
        yield from (f"  - {{units: [{_written(name)}], every: 1 y, test: {{time: 0}}}}  # CHECK" for name in hidden)
    else:
        yield "\n# Preventive work, for example:\n# maintenance:"
    example = _written(next(iter(equipment.components)))
    yield f"#   - {{units: [{example}], every: 1 y, do: {{time: 8, cost: 300}}}}"


def _written(value: object) -> str:
    if isinstance(value, str) and _PLAIN.fullmatch(value):
        return value
    quoted = json.dumps(value, ensure_ascii=False)
    return "".join(letter if letter.isprintable() else f"\\U{ord(letter):08x}" for letter in quoted)
