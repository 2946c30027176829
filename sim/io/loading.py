"""From a file, an example's name or plain data to a scenario."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import scenarios
from sim.io.documents import Document, read_document
from sim.io.equipment import Equipment, names_a_table, read_equipment
from sim.io.tables import TABLE_KEYS, read_column, table_source
from sim.io.text import mistake
from sim.model.errors import Problem, ScenarioError, nearest, shown, unknown
from sim.model.parameters import override
from sim.model.scenario import FORMAT, Scenario
from sim.model.schema_model import plain
from sim.notices import Notice

ScenarioSource = Scenario | str | os.PathLike[str] | Mapping[str, Any]

# The key that marks the saved result of each study.
FORMAT_KEYS = {"run": "result_format", "validate": "validation_format"} | {
    study: f"{study}_format" for study in ("exact", "optimize", "stress", "compare", "importance", "plan", "fit")
}

_PROFILE_KEYS = ("file", "column", "values", "step", "scale", *TABLE_KEYS)
_STAND_IN = {"values": [1]}  # for a profile that cannot be read, so that the rest is still checked


def load(source: ScenarioSource, /, **parameters: float | str) -> Scenario:
    """Read a scenario, with other values for some of its parameters.

    Args:
        source: a YAML, JSON or TOML file, the name of a shipped example, a saved result, a mapping with the keys of
            a file, or a `Scenario`.
        **parameters: values for the scenario's parameters: numbers, or text such as "6 mo".

    Returns:
        The scenario, checked.

    Raises:
        ScenarioError: with every mistake that was found.

    Example:
        >>> ramsim.load("pump_station", kits=3).parameters["kits"]
        3
    """
    return read_scenario(source, parameters, has_policy=False)


def read_scenario(source: ScenarioSource, parameters: Mapping[str, float | str], *, has_policy: bool) -> Scenario:
    """As `load`. A result that was obtained under a policy is refused, unless the caller has a policy to attach."""
    if isinstance(source, Scenario):
        return source.with_parameters(**parameters) if parameters else source
    if not isinstance(source, str | os.PathLike | Mapping):
        raise mistake(f"expected a scenario, its file or the name of an example, got {shown(source)}")
    document = Document(plain(source)) if isinstance(source, Mapping) else read_document(_find(source))
    if document.data.keys() & {"plan", "plan_format"} and "components" not in document.data:
        message = "this is a problem for ramsim plan, not a scenario; plan --out writes its answer as scenario.yaml"
        raise document.error([Problem((), message)])
    if "fit_format" in document.data:
        message = "this is a saved fit, not a scenario; paste the YAML that ramsim fit prints into one"
        raise document.error([Problem((), message)])
    file_name = document.path.name if document.path else None
    if document.data.keys() & set(FORMAT_KEYS.values()):
        file_name = None
        run = document.data.get("run")
        if isinstance(run, dict) and run.get("policy") is not None and not has_policy:
            message = (
                f"this result was obtained with the Python policy {shown(run['policy'])}, which the file does not "
                "hold. Repeat it with --policy or policy=..., or take ramsim.load_result(path).scenario to run "
                "the plant without it"
            )
            raise document.error([Problem(("run", "policy"), message)])
        if "scenarios" in document.data:
            raise document.error([Problem(("scenarios",), "this result holds several scenarios; expected one")])
        document = document.section("scenario")
    equipment = _equipment(document)
    written = document.data | {"components": equipment.components} if equipment.components else document.data
    data, problems = override(written, plain(parameters))
    if document.path and "format" not in data:
        problems.append(Problem(("format",), f"this key is required, but missing; begin with format: {FORMAT}"))
    notes: list[Notice] = []
    if isinstance(data.get("demand"), dict):
        try:
            data["demand"], notes = _with_values(data["demand"], document.folder)
        except ScenarioError as error:
            problems += error.problems
            data["demand"] = _STAND_IN
    try:
        scenario = Scenario(**data)
    except ScenarioError as error:
        problems += [equipment.placed(blamed(problem, parameters)) for problem in error.problems]
        raise document.error(problems) from None
    if problems or document.problems:
        raise document.error(problems)
    scenario._table_notes = (*equipment.warnings(scenario.plant), *notes)
    scenario._file_name = file_name
    return scenario


def _equipment(document: Document) -> Equipment:
    """Empty unless `components` names a table."""
    if not names_a_table(source := document.data.get("components", {})):
        return Equipment()
    try:
        return read_equipment(*table_source(source, document.folder, ("components",)), document.data)
    except ScenarioError as error:
        raise document.error(error.problems) from None


def _find(source: str | os.PathLike[str]) -> Path:
    """A file comes before an example of the same name, and an example before a folder."""
    name = os.fspath(source)
    if name in scenarios.names() and not os.path.isfile(name):
        return scenarios.path(name)
    path = Path(os.path.expanduser(name))
    if os.path.exists(path):
        return path
    neighbours = [str(file) for ending in ("yaml", "yml", "json", "toml") for file in _files(path.parent, ending)]
    close = nearest(path.name, [*(os.path.basename(file) for file in neighbours), *scenarios.names()])
    hint = f"did you mean {close!r}?" if close else f"the examples are {', '.join(scenarios.names())}"
    raise mistake(f"no such file or example; {hint}", file=name)


def _files(folder: Path, ending: str) -> list[Path]:
    try:
        return list(folder.glob(f"*.{ending}"))
    except (OSError, ValueError):
        return []


def _with_values(demand: dict[str, Any], folder: Path) -> tuple[dict[str, Any], list[Notice]]:
    """The profile with its file's numbers written out, and the reader's notes."""
    strays = [key for key in demand if key not in _PROFILE_KEYS]
    if strays:
        raise ScenarioError(Problem(("demand", key), unknown("key", key, _PROFILE_KEYS)) for key in strays)
    of_file = {"file", "column", *TABLE_KEYS}
    if ("file" in demand) == ("values" in demand) or ("values" in demand and demand.keys() & of_file):
        raise ScenarioError([Problem(("demand",), f"expected either file and column, or values, got {shown(demand)}")])
    if "values" in demand:
        return demand, []
    path, options = table_source(demand, folder, ("demand",), _PROFILE_KEYS)
    column = demand.get("column")
    values, notes = read_column(path, None if column is None else str(column), options)
    return {"values": values} | {key: value for key, value in demand.items() if key not in of_file}, notes


def blamed(problem: Problem, parameters: Mapping[str, object]) -> Problem:
    """A bad value that was set from outside is not at the line of the file's own."""
    if len(problem.path) == 2 and problem.path[0] == "parameters" and problem.path[1] in parameters:
        return replace(problem, path=(), message=f"cannot set parameter {problem.path[1]!r}: {problem.message}")
    return problem
