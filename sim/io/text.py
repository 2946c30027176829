"""The one place where a file's bytes become text."""

from __future__ import annotations

import codecs
from pathlib import Path

from sim.model.errors import Problem, ScenarioError

MAX_BYTES = 32 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def mistake(message: str, line: int | None = None, file: object = None) -> ScenarioError:
    """An error about a file's text, as opposed to one of its keys."""
    return ScenarioError([Problem((), message, None if file is None else str(file), line)])


def read_text(path: Path) -> str:
    """UTF-8, -16 or -32 text, without its byte-order mark and with plain line ends."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise mistake(f"cannot be read: {getattr(error, 'strerror', None) or error}", file=path) from None
    if len(raw) > MAX_BYTES:
        raise mistake(f"is larger than the limit of {MAX_BYTES // 2**20} MB", file=path)
    encoding = _encoding(raw)
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        message = f"byte 0x{raw[error.start]:02x} is not {encoding.upper()} text; save the file as UTF-8"
        raise mistake(message, raw.count(b"\n", 0, error.start) + 1, path) from None
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    if raw[:1] == b"\0":
        return "utf-16-be"
    return "utf-16-le" if raw[1:2] == b"\0" else "utf-8"
