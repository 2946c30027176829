"""Writing files so that a crash never leaves half of one, no user's file is lost, and no name runs as a formula."""

import csv
import glob
import io
import json
import math
import os
import re
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from sim.model.errors import RamsimError

CSV_ENCODING = "utf-8-sig"  # without the byte-order mark, Excel garbles names that are not ASCII

_HEAD_BYTES = 4096
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def user_path(path: str | os.PathLike[str]) -> Path:
    """A path that the user gave, with ~ as the home folder. Unlike `Path.expanduser`, it lets ~$plant.yaml be."""
    return Path(os.path.expanduser(path))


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


def printable(text: str) -> str:
    """Spell out control characters, so that a name in a user's file cannot steer the terminal."""
    return _CONTROL_CHARACTER.sub(lambda match: f"\\x{ord(match[0]):02x}", text)


def spreadsheet_text(text: str) -> str:
    """Printable text, with an apostrophe before any that a spreadsheet would take for a formula."""
    is_formula = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" * is_formula + printable(text)


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """A table as the content of a CSV file. A number with no finite value becomes an empty cell."""
    text = io.StringIO(newline="")
    csv.writer(text).writerows(map(_cell, row) for row in (header, *rows))
    return text.getvalue().encode(CSV_ENCODING)


def _cell(value: object) -> object:
    if isinstance(value, str):
        return spreadsheet_text(value)
    return "" if isinstance(value, float) and not math.isfinite(value) else value


def json_bytes(data: object) -> bytes:
    """Data as the content of a strict JSON file."""
    return (json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False) + "\n").encode()


def first_bytes(path: Path) -> bytes:
    """The beginning of a file. It is empty unless there is an ordinary file with something in it."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(_HEAD_BYTES)
    except OSError as error:
        raise RamsimError(f"cannot read {path}: {error.strerror}") from error


def require_own(path: Path, sign: bytes) -> None:
    """Raise unless the file is missing, or has the `sign` of ramsim's files near its beginning."""
    if (beginning := first_bytes(path)) and sign not in beginning:
        raise not_ours(path)
    remove_drafts(path)


def require_own_report(path: Path) -> None:
    require_own(path, b'<meta name="generator" content="ramsim ')


def not_ours(path: Path) -> RamsimError:
    return RamsimError(
        f"{path} would be overwritten, but ramsim did not write it, or it has been changed since. "
        "It may be an input file, and is left as it is: move it, or write somewhere else"
    )


def remove_drafts(path: Path) -> None:
    """Remove what a killed run left of its attempts to write this file."""
    target = path.resolve()
    with suppress(OSError):
        for draft in target.parent.glob(f".{glob.escape(target.name[:50])}.{'[0-9a-f]' * 8}.part"):
            draft.unlink()
