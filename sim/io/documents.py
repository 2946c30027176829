"""A YAML, JSON or TOML file as plain data that knows its lines, whatever it describes."""

from __future__ import annotations

import json
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from sim.io.lines import json_lines, toml_lines
from sim.io.text import mistake, read_text
from sim.io.yaml_text import read_yaml
from sim.model.errors import KeyPath, Problem, ScenarioError, shown
from sim.model.schema_model import MAX_DEPTH, MAX_VALUES

_Parsed = tuple[Any, dict[KeyPath, int], list[Problem]]

# The TOML parser's work grows with the square of a dotted key's length.
_LONG_DOTTED_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{MAX_DEPTH}}}""")


@dataclass(frozen=True)
class Document:
    """A file's data, with the line of each key."""

    data: dict[str, Any]
    path: Path | None = None
    lines: Mapping[KeyPath, int] = field(default_factory=dict)
    problems: tuple[Problem, ...] = ()  # mistakes that did not stop the reading, to be reported with the rest

    @property
    def folder(self) -> Path:
        """What the paths in it are relative to."""
        return self.path.parent if self.path else Path()

    def section(self, key: str) -> Document:
        """The mapping under a key, as a document of its own."""
        if not isinstance(self.data.get(key), dict):
            raise self.error([Problem((key,), f"expected a mapping, got {shown(self.data.get(key))}")])
        lines = {path[1:]: line for path, line in self.lines.items() if path[:1] == (key,)}
        return replace(self, data=self.data[key], lines=lines)

    def error(self, problems: Iterable[Problem]) -> ScenarioError:
        """An error with these problems and the document's own, each at its line, in the order of the file."""
        placed = [self._placed(problem) for problem in (*self.problems, *problems)]
        return ScenarioError(sorted(placed, key=lambda problem: (problem.file != str(self.path), problem.line or 0)))

    def _placed(self, problem: Problem) -> Problem:
        if problem.file or self.path is None:
            return problem
        ancestors = (problem.path[:length] for length in range(len(problem.path), -1, -1))
        line = next((self.lines[path] for path in ancestors if path in self.lines), None) if problem.path else None
        return replace(problem, file=str(self.path), line=problem.line or line)


def read_document(path: Path) -> Document:
    """Read a file by its ending: .json, .toml, or else YAML."""
    text = read_text(path)
    if sum(map(text.count, ",[{")) > MAX_VALUES:  # each begins a value, and counting them is far quicker than parsing
        raise mistake(f"has more than {MAX_VALUES:,} values", file=path)
    parse = {".json": _read_json, ".toml": _read_toml}.get(path.suffix.lower(), read_yaml)
    try:
        data, lines, problems = parse(text)
    except ScenarioError as error:
        raise Document({}, path).error(error.problems) from None
    except RecursionError:
        raise mistake(f"nests more than {MAX_DEPTH} deep", file=path) from None
    if not isinstance(data, dict):
        raise mistake(f"expected a mapping of keys to values, got {shown(data)}", 1, path)
    return Document(data, path, lines, tuple(problems))


def _read_json(text: str) -> _Parsed:
    try:
        data = json.loads(text)
    except ValueError as error:
        raise mistake(f"is not valid JSON: {getattr(error, 'msg', error)}", getattr(error, "lineno", None)) from None
    return data, *json_lines(text)


def _read_toml(text: str) -> _Parsed:
    if key := _LONG_DOTTED_KEY.search(text):
        raise mistake(f"nests more than {MAX_DEPTH} deep", text.count("\n", 0, key.start()) + 1)
    try:
        data = tomllib.loads(text)
    except ValueError as error:
        reason, _, place = str(error).partition(" (at ")
        rows = text.rstrip("\n").split("\n")
        line = min(int(match[1]), len(rows)) if (match := re.match(r"line (\d+)", place)) else len(rows)
        if re.search("overwrite|twice|Duplicate", reason):
            reason = f"repeated key ({reason})"
        raise mistake(f"is not valid TOML: {reason} in {shown(rows[line - 1].strip())}", line) from None
    return data, toml_lines(text), []
