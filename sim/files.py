"""Writing files so that a crash never leaves half of one, and a spreadsheet never runs a name as a formula."""

from __future__ import annotations

import csv
import json
import math
import os
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from sim.model.errors import RamsimError

CSV_ENCODING = "utf-8-sig"  # without the byte-order mark, Excel garbles names that are not ASCII


@contextmanager
def atomic_file(path: str | os.PathLike[str], *, encoding: str = "utf-8") -> Iterator[TextIO]:
    """Open a text file that replaces `path` only when the block ends without an error. Creates missing folders."""
    given = Path(path)
    try:
        if given.is_dir():
            raise RamsimError(f"cannot write {given}: it is a folder")
        if given.exists() and not given.is_file():  # a pipe or a device must be written to, never replaced
            with given.open("w", encoding=encoding, newline="") as file:
                yield file
        else:
            with _replacing(given.resolve(), encoding) as file:
                yield file
    except OSError as error:
        reason = f"{error.filename} is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise RamsimError(f"cannot write {given}: {reason or error}") from error


@contextmanager
def _replacing(target: Path, encoding: str) -> Iterator[TextIO]:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.part")
    try:
        with draft.open("x", encoding=encoding, newline="") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def spreadsheet_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@")) else text


def write_csv(path: str | os.PathLike[str], header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table atomically. A number with no finite value becomes an empty cell."""
    with atomic_file(path, encoding=CSV_ENCODING) as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, str):
        return spreadsheet_text(value)
    return "" if isinstance(value, float) and not math.isfinite(value) else value


def write_json(path: str | os.PathLike[str], data: object) -> None:
    """Write strict JSON atomically."""
    with atomic_file(path) as file:
        file.write(json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False) + "\n")
