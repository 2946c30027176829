"""YAML 1.2 to plain data with line numbers, and back.

The data is built from the parser's events, so that depth and aliases are limited before they cost anything.
"""

import io
import re
from collections.abc import Iterator
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from sim.io.text import mistake
from sim.model.errors import KeyPath, Problem
from sim.model.schema_model import MAX_DEPTH, MAX_LEVELS, MAX_VALUES, plain

LETTERS_PER_VALUE = 50  # a long text counts as several values, since an alias can repeat it
TOO_DEEP_IN_ALL = f"has too many values too deeply nested: their depths add up to more than {MAX_LEVELS:,}"
_LONGEST_FOR_SLOW_PARSER = 500_000

_WORDS: dict[str, object] = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
}
_INTEGER = re.compile(r"[-+]?[0-9]{1,300}")
_OTHER_BASE = re.compile(r"0o[0-7]{1,99}|0x[0-9a-fA-F]{1,99}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(_[0-9]{3})*(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)")
_TEXT_TAGS = ("!", "tag:yaml.org,2002:str")
_CORE_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("int", "float", "bool", "null", "map", "seq")}


def read_yaml(text: str) -> tuple[Any, dict[KeyPath, int], list[Problem]]:
    """The data, the line of each key and item, and any repeated keys."""
    try:
        return _Builder(YAML(typ="safe").parse(text)).document()
    except YAMLError as error:  # the C parser is many times faster, but knows only the syntax of YAML 1.1
        if len(text) > _LONGEST_FOR_SLOW_PARSER:
            raise _syntax_mistake(error, text) from None
    try:
        return _Builder(YAML(typ="safe", pure=True).parse(text)).document()
    except YAMLError as error:
        raise _syntax_mistake(error, text) from None
    except (AssertionError, ValueError, OverflowError) as error:  # an unknown %YAML version or a bad escape
        raise mistake(f"is not valid YAML: {error}") from None


def _syntax_mistake(error: YAMLError, text: str) -> Exception:
    mark, begun = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
    line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
    reason = getattr(error, "problem", None) or str(error).splitlines()[0]
    if "'\\t'" in reason:
        reason = "found a tab; indent with spaces"
    elif begun and begun.line + 1 != line:
        reason += f" ({getattr(error, 'context', '')} that begins on line {begun.line + 1})"
    return mistake(f"is not valid YAML: {reason}", line)


def _scalar(text: str) -> object:
    """The value of a plain scalar, by YAML 1.2's core schema: 1e-4 is a number, and no is text."""
    if text in _WORDS:
        return _WORDS[text]
    if text[0] not in "+-.0123456789":
        return text
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(text):
        return float(text)
    if _OTHER_BASE.fullmatch(text):
        return int(text, 0)
    return float(text.replace(".", "")) if _NOT_FINITE.fullmatch(text) else text


class _Builder:
    """Builds plain data and line numbers from the YAML parser's events."""

    def __init__(self, stream: Iterator[Any]) -> None:
        self._stream = stream
        self._lines: dict[KeyPath, int] = {}
        self._problems: list[Problem] = []
        self._anchors: dict[str, tuple[Any, int]] = {}  # the value, and how many values it holds
        self._count = 0
        self._levels = 0

    def document(self) -> tuple[Any, dict[KeyPath, int], list[Problem]]:
        data = None
        for event in self._stream:
            if isinstance(event, events.DocumentStartEvent):
                first = next(self._stream)
                if data is None:
                    self._lines[()] = first.start_mark.line + 1
                    data = self._value(first, ())
                elif self._value(first, ()) is not None:
                    raise mistake("expected one YAML document, got a second", first.start_mark.line + 1)
        return data, self._lines, self._problems

    def _value(self, event: Any, path: KeyPath) -> Any:
        line, before = event.start_mark.line + 1, self._count
        self._levels += len(path)
        if self._levels > MAX_LEVELS:
            raise mistake(TOO_DEEP_IN_ALL, line)
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                raise mistake(f"*{event.anchor} refers to no anchor &{event.anchor} that ends before it", line)
            value, size = self._anchors[event.anchor]
            self._grow(size, line)
            return value
        self._grow(1, line)
        if len(path) > MAX_DEPTH:
            raise mistake(f"nests more than {MAX_DEPTH} deep", line)
        tag = event.tag
        if tag and tag not in _TEXT_TAGS and tag not in _CORE_TAGS:
            raise mistake(f"the YAML tag {tag} is not supported", line)
        if isinstance(event, events.ScalarEvent):
            if len(event.value) > LETTERS_PER_VALUE:
                self._grow(len(event.value) // LETTERS_PER_VALUE, line)
            is_text = tag in _TEXT_TAGS or (event.style and not tag)
            value = event.value if is_text else _scalar(event.value)
        elif isinstance(event, events.SequenceStartEvent):
            value = self._list(path)
        else:
            value = self._mapping(path)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _grow(self, values: int, line: int) -> None:
        self._count += values
        if self._count > MAX_VALUES:
            raise mistake(f"has more than {MAX_VALUES:,} values once its aliases are written out", line)

    def _list(self, path: KeyPath) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self._stream), events.SequenceEndEvent):
            place = (*path, len(items))
            self._lines[place] = event.start_mark.line + 1
            items.append(self._value(event, place))
        return items

    def _mapping(self, path: KeyPath) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        while not isinstance(event := next(self._stream), events.MappingEndEvent):
            line = event.start_mark.line + 1
            key = event.value if isinstance(event, events.ScalarEvent) else self._value(event, (*path, "?"))
            if not isinstance(key, str):
                raise mistake("expected a name as a key, got something else", line)
            if isinstance(event, events.ScalarEvent) and event.anchor:
                self._anchors[event.anchor] = key, 1 + len(key) // LETTERS_PER_VALUE
            if len(key) > LETTERS_PER_VALUE:
                self._grow(len(key) // LETTERS_PER_VALUE, line)
            place = (*path, key)
            if key in entries:
                self._problems.append(repeated_key(place, self._lines[place], line))
            self._lines[place] = line
            entries[key] = self._value(next(self._stream), place)
        return self._merged(entries, path) if "<<" in entries else entries

    def _merged(self, entries: dict[str, Any], path: KeyPath) -> dict[str, Any]:
        bases = entries.pop("<<")
        merged: dict[str, Any] = {}
        for base in bases if isinstance(bases, list) else [bases]:
            if not isinstance(base, dict):
                raise mistake("expected a mapping to merge after <<", self._lines[*path, "<<"])
            merged |= {key: value for key, value in base.items() if key not in merged}
        return merged | entries


def repeated_key(path: KeyPath, first_line: int, line: int) -> Problem:
    return Problem(path, f"repeated key {path[-1]!r}; it is also on line {first_line}", line=line)


def to_yaml(data: object) -> str:
    """Plain data, such as `Scenario.to_dict()`, as YAML 1.2 in the order given.

    Args:
        data: mappings, lists, text and numbers.

    Returns:
        The text of the file.

    Example:
        >>> from sim.io import to_yaml
        >>> to_yaml({"costs": {"failure": 900}}).strip()
        'costs: {failure: 900}'
    """
    writer = YAML(typ="safe", pure=True)
    writer.width = 120
    writer.indent(mapping=2, sequence=4, offset=2)
    writer.representer.sort_base_mapping_type_on_output = False
    text = io.StringIO()
    writer.dump(plain(data), text)
    return text.getvalue()
