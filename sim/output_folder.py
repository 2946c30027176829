"""Which file of a folder a study may write. It never replaces or deletes the user's, nor another study's."""

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from fnmatch import fnmatch
from functools import cached_property
from pathlib import Path

from sim.files import atomic_file, first_bytes, not_ours, remove_drafts, user_path
from sim.io.loading import FORMAT_KEYS


@dataclass(frozen=True)
class StudyFiles:
    """The files that one study writes.

    A saved result lists its other files with their checksums, which tells them from the user's. Results of version
    0.1.0 have no such list, so `others` says how else to know each.

    Attributes:
        study: the command's name.
        result: the name of the JSON file.
        others: for each table, a pattern that its heading line begins with; for any other file, a test of its path.
        charts: patterns, with * as in a shell, of the names that its charts may have.
        checkpoint: the name of the checkpoint, if it is not STUDY.checkpoint.
    """

    study: str
    result: str
    others: Mapping[str, str | Callable[[Path], bool]] = field(default_factory=dict)
    charts: tuple[str, ...] = ()
    checkpoint: str | None = None

    @property
    def format_key(self) -> str:
        return FORMAT_KEYS[self.study]


def saved_study(path: Path) -> str | None:
    """The name of the study whose result this file is, if it is one."""
    match = re.match(rb'\{\s*"(\w+_format)"', first_bytes(path))
    return next((study for study, key in FORMAT_KEYS.items() if match and match[1].decode() == key), None)


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class OutputFolder:
    """A folder as one study sees it. Where another study holds a file's name, this one's is STUDY-NAME.

    `author` is the name of the result's class, which its charts carry in their metadata.
    """

    def __init__(self, path: str | os.PathLike[str], files: StudyFiles, author: str) -> None:
        self.path, self.files, self._author = user_path(path), files, author

    @property
    def checkpoint(self) -> Path:
        return self.path / (self.files.checkpoint or f"{self.files.study}.checkpoint")

    @property
    def saved_result(self) -> Path:
        """Where to look for this study's result."""
        second = self.path / f"{self.files.study}-{self.files.result}"
        return second if self.is_own(second) else self.path / self.files.result

    def require_free(self, names: Iterable[str] | None = None) -> None:
        """Raise now, before the work, if the result or these others (by default all) would meet a user's file."""
        for name in (self.files.result, *(self.files.others if names is None else names)):
            remove_drafts(self.place(name))

    def own_names(self) -> list[Path]:
        """The full paths that this study's result and tables usually have."""
        return [(self.path / name).resolve() for name in (self.files.result, *self.files.others)]

    def require_free_charts(self) -> None:
        for path in self.path.glob("*.png"):
            if any(fnmatch(path.stem, pattern) for pattern in self.files.charts):
                self.place(path.name)

    def place(self, name: str) -> Path:
        """Where this study's file of this name goes."""
        usual, second = self.path / name, self.path / f"{self.files.study}-{name}"
        if self.is_own(second):
            return second
        if not first_bytes(usual) or self.is_own(usual):
            return usual
        if not (saved_study(usual) or _chart_author(usual)):
            raise not_ours(usual)
        if first_bytes(second):
            raise not_ours(second)
        return second

    def save(self, result: bytes, others: Mapping[str, bytes]) -> Path:
        """Write a result with its other files. Those of an earlier one go, since they would pass for this one's."""
        target, places = self.place(self.files.result), {self.place(name): others[name] for name in others}
        earlier = [path for name in self.files.others if self.is_own(path := self.path / name)]
        _write(target, result)
        _remove(earlier)
        for path, content in places.items():
            _write(path, content)
        return target

    def save_charts(self, charts: Mapping[str, Callable[[str], bytes]]) -> None:
        """Write NAME.png for each chart, and remove earlier ones. Each is a function from a title to its content."""
        places = {self.place(f"{name}.png"): draw for name, draw in charts.items()}
        _remove([path for path in self.path.glob("*.png") if path not in places and self.is_own(path)])
        for path, draw in places.items():
            _write(path, draw(f"ramsim {self._author} chart {path.stem!a}"))

    def is_own(self, path: Path) -> bool:
        if not (beginning := first_bytes(path)):
            return False
        if path.name not in self.files.others:
            return saved_study(path) == self.files.study or _chart_author(path) == self._author
        if path.name in self._checksums:
            return checksum(path.read_bytes()) == self._checksums[path.name]
        if callable(sign := self.files.others[path.name]):
            return sign(path)
        return re.match(f"\ufeff(?:{sign})", beginning.decode(errors="replace")) is not None

    @cached_property
    def _checksums(self) -> dict[str, str]:
        with suppress(OSError, ValueError, TypeError, LookupError):
            return dict(json.loads(self.saved_result.read_bytes())["files"])
        return {}


def _chart_author(path: Path) -> str | None:
    """A chart's title holds its name, so a copy under another name is the user's own."""
    match = re.search(rb"ramsim (\w+) chart " + re.escape(ascii(path.stem).encode()), first_bytes(path))
    return match[1].decode() if match else None


def _write(path: Path, content: bytes) -> None:
    with atomic_file(path) as file:
        file.buffer.write(content)


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()
