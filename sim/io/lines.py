"""The line of each key in JSON and TOML, which their parsers do not tell. The text must be valid already."""

import json
import re
import tomllib
from collections.abc import Callable

from sim.io.text import mistake
from sim.io.yaml_text import TOO_DEEP_IN_ALL, repeated_key
from sim.model.errors import KeyPath, Problem
from sim.model.schema_model import MAX_DEPTH, MAX_LEVELS

_STRING = r'"(?:[^"\\\n]|\\.)*+"'
_JSON_TOKEN = re.compile(rf'{_STRING}|[^\s"\[\]{{}},:]+|[\[\]{{}},:\n]')
_TOML_TOKEN = re.compile(
    rf'"""(?:[^"\\]|\\.|"(?!""))*+"{{3,5}}|\'\'\'.*?\'{{3,5}}|{_STRING}|\'[^\'\n]*\'|#[^\n]*'
    r"""|[^\s"'\[\]{},=.#]+|[\[\]{},=.\n]""",
    re.DOTALL,
)


def json_lines(text: str) -> tuple[dict[KeyPath, int], list[Problem]]:
    """The lines, and any repeated keys."""
    scanner = _Scanner(_JSON_TOKEN, text, ":", json.loads)
    scanner.value(())
    return scanner.lines, scanner.repeats


def toml_lines(text: str) -> dict[KeyPath, int]:
    scanner = _Scanner(_TOML_TOKEN, text, "=", lambda key: str(next(iter(tomllib.loads(f"{key} = 0")))))
    table: KeyPath = ()
    lengths: dict[KeyPath, int] = {}  # of the arrays of tables so far
    while scanner.skip_blanks():
        if scanner.take("["):
            table = scanner.header(lengths)
        else:
            scanner.entry(table)
    return scanner.lines


class _Scanner:
    """Steps through the tokens of JSON or TOML, and records the line of each key."""

    def __init__(self, token: re.Pattern[str], text: str, equals: str, unquote: Callable[[str], str]) -> None:
        self.lines: dict[KeyPath, int] = {(): 1}
        self.repeats: list[Problem] = []
        self._tokens = (match[0] for match in token.finditer(text) if match[0][0] != "#")
        self._token = next(self._tokens, "")
        self._line = 1
        self._levels = 0
        self._equals = equals
        self._unquote = unquote

    def _advance(self) -> str:
        token, self._token = self._token, next(self._tokens, "")
        self._line += token.count("\n")
        return token

    def take(self, token: str) -> bool:
        return self._token == token and bool(self._advance())

    def skip_blanks(self) -> bool:
        """Skip line ends and commas, and return whether anything is left."""
        while self._token in ("\n", ","):
            self._advance()
        return bool(self._token)

    def _keys(self) -> list[str]:
        keys: list[str] = []
        while not keys or self.take("."):
            token = self._advance()
            keys.append(self._unquote(token) if token[0] in "\"'" else token)
        return keys

    def header(self, lengths: dict[KeyPath, int]) -> KeyPath:
        is_array = self.take("[")
        keys = self._keys()
        path: KeyPath = ()
        for i, key in enumerate(keys, start=1):
            path = (*path, key)
            self.lines.setdefault(path, self._line)
            if is_array and i == len(keys):
                lengths[path] = lengths.get(path, 0) + 1
            if path in lengths:
                path = (*path, lengths[path] - 1)
        self.lines[path] = self._line
        while self.take("]"):
            pass
        return path

    def entry(self, table: KeyPath) -> None:
        path = table
        for key in self._keys():
            self.lines.setdefault(path, self._line)
            path = (*path, key)
        if path in self.lines and not any(path[: len(p.path)] == p.path for p in self.repeats[-1:]):
            self.repeats.append(repeated_key(path, self.lines[path], self._line))
        self.lines[path] = self._line
        self.skip_blanks()
        self.take(self._equals)
        self.value(path)

    def value(self, path: KeyPath) -> None:
        if len(path) > MAX_DEPTH:
            raise mistake(f"nests more than {MAX_DEPTH} deep", self._line)
        self._levels += len(path)
        if self._levels > MAX_LEVELS:
            raise mistake(TOO_DEEP_IN_ALL, self._line)
        self.skip_blanks()
        if self.take("{"):
            while self.skip_blanks() and not self.take("}"):
                self.entry(path)
        elif self.take("["):
            index = 0
            while self.skip_blanks() and not self.take("]"):
                self.lines[*path, index] = self._line
                self.value((*path, index))
                index += 1
        else:
            while self._token not in ("", "\n", ",", "]", "}"):
                self._advance()
