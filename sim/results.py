"""What the results of all studies share: notices, tables, saving, loading, charts and reports."""

from __future__ import annotations

import html
import importlib
import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from sim.files import csv_bytes, json_bytes, user_path
from sim.io.plain_data import from_data, to_data
from sim.model.errors import RamsimError
from sim.notices import Notice
from sim.output_folder import OutputFolder, StudyFiles, checksum
from sim.version import __version__

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

FORMAT = 1


class Table(NamedTuple):
    """A table of a result. Its first `keys` columns name the rows, and are the index of its frame."""

    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    keys: int = 0


@dataclass(frozen=True, kw_only=True)
class StudyRun:
    """How a study that simulates was run."""

    engine: str | None  # "simpy" or "compiled"; None if nothing had to be simulated
    seed: int
    replications: int
    confidence: float
    seconds: float  # without start-up or compiling
    partial: bool = False  # cut short by Ctrl-C or `max_seconds`
    stopped_by: str = "finished"  # or "time" or "interrupt"
    policy: str | None = None  # the name of the Python policy that was attached
    rare: bool = False  # whether it was a rare-event run


class NotSaved(RamsimError):
    """The study ended well, but its folder could not be written. `result` is what it found."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class StudyResult:
    """The base of every study's result.

    A subclass is a frozen dataclass with a field `warnings`. It sets `_files`, and defines `_data` and `_tables`.

    Attributes:
        warnings: sentences on what the numbers cannot show.
        notices: the same warnings, each with a stable `code` and its `text`.

    Example:
        >>> result = ramsim.exact("panel")
        >>> ramsim.load_result(result.save("panel")) == result
        True
    """

    _files: ClassVar[StudyFiles]
    warnings: tuple[Notice, ...]

    @property
    def notices(self) -> tuple[Notice, ...]:
        """The warnings, each with a stable `code` and its `text`."""
        return tuple(each if isinstance(each, Notice) else Notice("no_code", each) for each in self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """Return the result as strict JSON data, as `--json` prints it."""
        return {**to_data(self._data()), "warnings": list(map(str, self.warnings)), "notices": to_data(self.notices)}

    def to_frame(self, table: str | None = None) -> pandas.DataFrame:
        """Return one of the result's tables in pandas.

        Args:
            table: the name of its CSV file without the ending; by default the main table.

        Raises:
            RamsimError: if there is no such table. The text lists those that there are.
        """
        import pandas

        tables = self._tables()
        if table is not None and table not in tables:
            raise RamsimError(f"there is no table {table!r}; choose from {', '.join(tables)}")
        columns, rows, keys = tables[table or next(iter(tables))]
        frame = pandas.DataFrame(list(rows), columns=list(columns))
        return frame.set_index(list(columns[:keys])) if keys else frame

    def plot(self, chart: str | None = None, *, ax: Axes | None = None) -> Axes:
        """Draw one of the result's charts, and return the axes.

        Args:
            chart: the name of its PNG file without the ending; by default the main chart.
            ax: where to draw it; by default on a new pyplot figure.

        Raises:
            RamsimError: if there is no such chart. The text lists those that there are.
        """
        axes: Axes = _report_toolkit().plot(self, chart, ax=ax)
        return axes

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write the result as one HTML file that works offline, and return its path.

        Args:
            path: the file to write.

        Raises:
            RamsimError: if it cannot be written, or a file that ramsim did not write has that name.
        """
        return Path(_report_toolkit().write_report(self, path))

    def save(self, directory: str | os.PathLike[str]) -> Path:
        """Write the result as a JSON file, whose path is returned, and each table as a CSV file.

        Args:
            directory: the folder. An earlier result of the same study is replaced there; those of others are kept.

        Raises:
            RamsimError: if it cannot be written, or a file that ramsim did not write is in the way.
        """
        folder, tables = self._folder(directory), {f"{name}.csv": table for name, table in self._tables().items()}
        kept = {name: table for name, table in tables.items() if table.rows or self._saves_empty(name, folder)}
        others = {**{name: csv_bytes(*table[:2]) for name, table in kept.items()}, **self._documents()}
        header = {self._files.format_key: FORMAT, "version": __version__}
        checksums = {name: checksum(content) for name, content in others.items()}
        document = {**header, **self.to_dict(), **to_data(self._saved_data()), "files": checksums}
        return folder.save(json_bytes(document), others)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a result of this study that was saved.

        Args:
            path: its JSON file, or the folder that holds it.

        Raises:
            RamsimError: if the file is missing, damaged, of another study, or from a newer ramsim.
        """
        file, key = user_path(path), cls._files.format_key
        file = cls._folder(file).saved_result if file.is_dir() else file
        data = read_saved(file)
        if key not in data:
            raise RamsimError(f"{file} is not a saved result of {cls._files.study}: it has no {key}")
        if data[key] != FORMAT:
            raise RamsimError(f"{file} has {key} {data[key]!r}, and this ramsim reads {FORMAT}. Use a newer ramsim.")
        try:
            notices = data.get("notices") or [{"code": "no_code", "text": text} for text in data["warnings"]]
            return cls._from_saved(data | {"warnings": notices}, file)
        except KeyError as error:
            raise RamsimError(f"{file} is damaged: the key {error} is missing") from error
        except (AttributeError, LookupError, TypeError, ValueError, RamsimError) as error:
            raise RamsimError(f"{file} is damaged: {error}") from error

    def _data(self) -> Mapping[str, object]:
        """What `to_dict` holds besides the warnings, as anything that `to_data` takes."""
        raise NotImplementedError

    def _tables(self) -> dict[str, Table]:
        """The tables by name, the main one first."""
        raise NotImplementedError

    def _saves_empty(self, name: str, folder: OutputFolder) -> bool:
        """Whether to write the file of a table that has no rows."""
        return True

    def _saved_data(self) -> Mapping[str, object]:
        """What the JSON file holds besides `to_dict`, so that it loads whole. By default, its scenario or scenarios."""
        return {name: value for name, value in vars(self).items() if name in ("scenario", "scenarios")}

    def _documents(self) -> Mapping[str, bytes]:
        """Any files to save that are not tables, by name."""
        return {}

    @classmethod
    def _from_saved(cls, data: dict[str, Any], file: Path) -> Self:
        """The result in a JSON file. By default each field is the key of its name."""
        return from_data(cls, data)

    @classmethod
    def _folder(cls, path: str | os.PathLike[str]) -> OutputFolder:
        return OutputFolder(path, cls._files, cls.__name__)

    def _repr_html_(self) -> str:
        # Twelve digits, since pandas' own six would round a high availability to 1.
        table = self.to_frame().to_html(max_rows=60, border=0, na_rep="", float_format=lambda value: f"{value:.12g}")
        warnings = "".join(f"<p><strong>Warning:</strong> {html.escape(text)}</p>" for text in self.warnings)
        # The classes keep MathJax from reading a name between dollar signs as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{table}{warnings}</div>'


def read_saved(file: Path) -> dict[str, Any]:
    """The data in a saved result's JSON file."""
    try:
        data = json.loads(file.read_bytes())
    except OSError as error:
        raise RamsimError(f"cannot read {file}: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise RamsimError(f"{file} is not a saved result, since it is not valid JSON: {error}") from error
    return data if isinstance(data, dict) else {}


def _report_toolkit() -> Any:
    """Found by name when a chart is asked for, since it is built on this package and loads matplotlib."""
    return importlib.import_module("analysis.report")
