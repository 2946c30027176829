"""From a file, a shipped problem's name, a saved plan or plain data to a problem."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import scenarios
from analysis.plan.kinds import KINDS, checked_kind, kind_named, planner
from analysis.plan.problems import Mistake, Problem, row_class
from analysis.plan.tables import TableFile
from sim.io.documents import Document, read_document
from sim.io.loading import blamed
from sim.io.tables import table_source
from sim.io.text import mistake
from sim.model.errors import RamsimError, ScenarioError, shown, unknown
from sim.model.expressions import SECONDS
from sim.model.parameters import Scope, override
from sim.model.scenario import FORMAT
from sim.model.schema_model import plain, validate
from sim.results import FORMAT as RESULT_FORMAT

_REPEATED = ("seed", "replications", "confidence", "rare", "policy")

Source = Problem | str | os.PathLike[str] | Mapping[str, Any]


def load_problem(
    kind: str | None, source: Source, parameters: Mapping[str, object] | None = None, /, **options: object
) -> Problem:
    """Read a problem, of any kind if `kind` is None. `options` replace its keys. The error lists every mistake."""
    kind = None if kind is None else checked_kind(kind)
    document = _document(source)
    kind = _stated_kind(document, kind)
    problem_class = planner(kind).PROBLEM
    for option in options:
        if option not in problem_class.model_fields or option in Problem.model_fields:
            raise RamsimError(f"the option {option!r} does not apply to a {kind} plan")
    data, mistakes = override({**document.data, **plain(options), "plan": kind}, plain(parameters or {}))
    if document.path and "format" not in data:
        mistakes.append(Mistake(("format",), f"this key is required, but missing; begin with format: {FORMAT}"))
    files, unread = _read_tables(problem_class, data, document.folder)
    mistakes += [each for found in unread.values() for each in found]
    try:
        problem = _build(problem_class, {"format": FORMAT, **data, **{key: file.rows for key, file in files.items()}})
    except ScenarioError as error:
        for each in error.problems:
            key = each.path[0] if each.path else None
            if key in options:
                mistakes.append(Mistake((), f"the option {each.key!r}: {each.message}"))
            elif key not in unread:
                mistakes.append(files[key].placed(each) if key in files else blamed(each, parameters or {}))
        raise document.error(mistakes) from None
    if mistakes or document.problems:
        raise document.error(mistakes)
    problem._warnings = tuple(note for file in files.values() for note in file.notes)
    return problem


def is_problem(source: str) -> bool:
    """Whether this is a file with a problem or a saved plan in it, or a name that only a shipped problem has."""
    path = Path(os.path.expanduser(source))
    if not os.path.isfile(path):
        return source in scenarios.problems() and source not in scenarios.names()
    return bool(read_document(path).data.keys() & {"plan", "plan_format"})


def saved_run(source: Source) -> dict[str, Any]:
    """The options of a saved plan's simulation, with its policy by name only; nothing for any other problem."""
    data = _read(source).data
    simulated = data.get("simulated") if "plan_format" in data else None
    run = simulated.get("run") if isinstance(simulated, dict) else None
    return {key: run[key] for key in _REPEATED if isinstance(run, dict) and key in run}


def _read(source: Source) -> Document:
    if isinstance(source, Problem):
        return Document(source.to_dict())
    if not isinstance(source, Mapping | str | os.PathLike):
        raise RamsimError(f"the problem is {shown(source)}; expected a path, a shipped problem's name or a mapping")
    return Document(plain(source)) if isinstance(source, Mapping) else read_document(_find(os.fspath(source)))


def _document(source: Source) -> Document:
    document = _read(source)
    if "plan_format" not in document.data:
        return document
    if (version := document.data["plan_format"]) != RESULT_FORMAT:
        message = f"expected {RESULT_FORMAT}, the format that this version of ramsim reads, got {shown(version)}"
        raise document.error([Mistake(("plan_format",), message)])
    return document.section("problem")


def _find(name: str) -> Path:
    shipped = scenarios.problems()
    if name in shipped and not os.path.isfile(name):
        return shipped[name]
    if not os.path.exists(path := os.path.expanduser(name)):
        raise mistake(f"no such file or problem; the shipped problems are {', '.join(shipped)}", file=name)
    return Path(path)


def _stated_kind(document: Document, asked: str | None) -> str:
    written = document.data.get("plan", None if document.path else asked)
    stated = kind_named(written)
    if written is None and "components" in document.data:
        message = "this is a scenario, not a problem; to search a scenario's parameters, use ramsim optimize"
    elif written is None:
        message = f"this key is required, but missing; write plan: {asked or 'KIND'}"
    elif stated is None:
        message = unknown("kind of plan", written, KINDS)
    elif asked not in (None, stated):
        message = f"this is a {stated} problem, not a {asked} problem; use ramsim plan {stated}"
    else:
        return stated
    raise document.error([Mistake(("plan",), message)])


def _read_tables(
    problem_class: type[Problem], data: Mapping[str, Any], folder: Path
) -> tuple[dict[str, TableFile], dict[str, tuple[Mistake, ...]]]:
    """By key: the tables that stand in files of their own, and the mistakes of those that cannot be read."""
    files: dict[str, TableFile] = {}
    unread: dict[str, tuple[Mistake, ...]] = {}
    unit = data.get("time_unit", problem_class.model_fields["time_unit"].default)
    for key, field in problem_class.model_fields.items():
        name, rows = data.get(key), row_class(field.annotation)
        if rows is None or not (isinstance(name, str) or (isinstance(name, dict) and "file" in name)):
            continue
        try:
            path, options = table_source(name, folder, (key,))
            files[key] = TableFile.read(path, rows, options, str(unit))
        except ScenarioError as error:
            unread[key] = error.problems
    return files, unread


def _build(problem_class: type[Problem], data: dict[str, Any]) -> Problem:
    unit, parameters = data.get("time_unit", problem_class.model_fields["time_unit"].default), data.get("parameters")
    scope = Scope(unit if isinstance(unit, str) and unit in SECONDS else "h")
    mistakes = scope.define(parameters if isinstance(parameters, dict) else {})
    try:
        problem = validate(problem_class, data, scope)
    except ScenarioError as error:
        raise ScenarioError([*mistakes, *error.problems]) from None
    for name in scope.unused():
        mistakes.append(Mistake(("parameters", name), f"nothing uses ${name}, so its value would be ignored"))
    if mistakes:
        raise ScenarioError(mistakes)
    problem._source = data
    return problem
