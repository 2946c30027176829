"""What a table's file cannot always say of itself."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sim.io.text import is_encoding
from sim.model.errors import KeyPath, Problem, ScenarioError, shown, unknown

TABLE_KEYS = ("encoding", "decimal", "dates", "sheet")

_MARK_NAMES = {"comma": ",", "point": ".", "dot": "."}


@dataclass(frozen=True, slots=True)
class TableOptions:
    """How to read a table. What is None is worked out from the file. The names are also scenario keys and flags."""

    encoding: str | None = None  # such as cp1256
    decimal: str | None = None  # "." or ","
    dates: str | None = None  # dmy, mdy or ymd
    sheet: str | int | None = None  # a name, or a position from 1

    def __post_init__(self) -> None:
        if isinstance(self.decimal, str):
            object.__setattr__(self, "decimal", _MARK_NAMES.get(self.decimal.lower(), self.decimal))
        if isinstance(self.dates, str):
            object.__setattr__(self, "dates", self.dates.lower())
        checks = {
            "encoding": (is_encoding(self.encoding), "an encoding such as utf-8, cp1252 or cp1256"),
            "decimal": (self.decimal in (".", ","), "point or comma"),
            "dates": (self.dates in ("dmy", "mdy", "ymd"), "dmy, mdy or ymd"),
            "sheet": (type(self.sheet) in (str, int), "a sheet's name or number"),
        }
        if problems := [
            Problem((key,), f"expected {expected}, got {shown(getattr(self, key))}")
            for key, (valid, expected) in checks.items()
            if getattr(self, key) is not None and not valid
        ]:
            raise ScenarioError(problems)

    def to_dict(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in TABLE_KEYS if getattr(self, key) is not None}


def table_source(
    value: str | Mapping[str, Any], folder: Path, at: KeyPath, other_keys: Sequence[str] = ()
) -> tuple[Path, TableOptions]:
    """The file and options of `x.csv` or `{file: x.csv, decimal: comma}`, which stands under the keys `at`."""
    entry = value if isinstance(value, Mapping) else {"file": value}
    keys = ("file", *other_keys, *TABLE_KEYS)
    if strays := [key for key in entry if key not in keys]:
        raise ScenarioError(Problem((*at, key), unknown("key", key, keys)) for key in strays)
    file = entry.get("file")
    if not isinstance(file, str) or not os.path.isfile(folder / file):
        message = f"expected a CSV or xlsx file, relative to {os.path.abspath(folder)}, but found none at {shown(file)}"
        raise ScenarioError([Problem((*at, "file") if entry is value else at, message)])
    try:
        return folder / file, TableOptions(**{key: entry.get(key) for key in TABLE_KEYS})
    except ScenarioError as error:
        raise ScenarioError(Problem((*at, *each.path), each.message) for each in error.problems) from None


def settled_by(option: str, *values: str) -> str:
    """How to give an option, for the end of a message."""
    keys = " or ".join(f"`{option}: {value}`" for value in values)
    return f"write {keys} beside the table's `file:`, or pass --{option} with a table on the command line"
