"""The one place where a file's bytes become text."""

import codecs
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from sim.io.code_pages import likely_code_pages
from sim.model.errors import Problem, ScenarioError, shown

MAX_BYTES = 32 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DIGITS = {zero + digit: str(digit) for zero in (0x660, 0x6F0, 0x966, 0xFF10) for digit in range(10)}
_INVISIBLE = dict.fromkeys(
    [0xAD, 0x61C, 0x200B, 0x200E, 0x200F, *range(0x202A, 0x202F), *range(0x2066, 0x206A), 0xFEFF]
)
_OTHER_PAGES = ("cp1252", "gbk", "cp932", "cp949")
_COMMENT = re.compile(r"(^|\s)#.*")


@dataclass(frozen=True, slots=True)
class Decoded:
    """A file's text, and how sure its encoding is."""

    text: str
    guess: str | None = None  # the code page, where the file did not say
    likely: tuple[str, ...] = ()  # every code page that fits, the guess first
    choices: tuple[str, ...] = ()  # what to suggest

    @property
    def doubtful(self) -> bool:
        return self.guess is not None and len(self.likely) != 1

    def doubt(self, part: str) -> str:
        """Why a part of the text cannot be trusted; nothing if every likely code page reads it alike."""
        if self.guess is None or part.isascii():
            return ""
        if not self.likely:
            return "is not UTF-8 text, and its code page cannot be told"
        raw = part.replace("ی", "ي").encode(self.guess, "replace")
        readings = {raw.decode(page, "replace"): page for page in reversed(self.likely)}
        listed = " or ".join(f"{shown(text)} ({page})" for text, page in reversed(readings.items()))
        return f"could be {listed}" if len(readings) > 1 else ""


def mistake(message: str, line: int | None = None, file: object = None) -> ScenarioError:
    """An error about a file's text, as opposed to one of its keys."""
    return ScenarioError([Problem((), message, None if file is None else str(file), line)])


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise mistake(f"cannot be read: {getattr(error, 'strerror', None) or error}", file=path) from None
    if len(raw) > MAX_BYTES:
        raise mistake(f"is larger than the limit of {MAX_BYTES // 2**20} MB", file=path)
    return raw


def read_text(path: Path) -> str:
    """A YAML, JSON or TOML file's text. An unknown code page does no harm in a comment."""
    decoded = decode(read_bytes(path), path)
    if decoded.doubtful:
        for number, line in enumerate(decoded.text.split("\n"), 1):
            content = (line if re.search("[\"'].*#", line) else _COMMENT.sub("", line)).strip()
            if doubt := decoded.doubt(content):
                raise mistake(f"{shown(content)} {doubt}; save the file as UTF-8", number, path)
    return unicodedata.normalize("NFC", decoded.text).replace("\u00a0", " ")  # as names in tables are


def decode(raw: bytes, file: object, encoding: str | None = None) -> Decoded:
    """A file's text, without a byte-order mark and with plain line ends. A mark overrules `encoding`."""
    known = next((name for mark, name in _MARKS if raw.startswith(mark)), None) or encoding or _wide_encoding(raw)
    try:
        return Decoded(_plain_lines(_with_persian_yeh(raw.decode(known or "utf-8"), known or "utf-8")))
    except UnicodeError as error:
        if known or _has_utf8(raw):
            start = getattr(error, "start", 0)
            message = f"byte 0x{raw[start]:02x} is not {(known or 'utf-8').upper()} text; save the file as UTF-8"
            raise mistake(message, raw.count(b"\n", 0, start) + 1, file) from None
    likely = tuple(likely_code_pages(raw))
    guess = likely[0] if likely else "cp1252"
    choices = likely or (*(page for page in _OTHER_PAGES if "\ufffd" not in raw.decode(page, "replace")), "cp850")
    return Decoded(_plain_lines(_with_persian_yeh(raw.decode(guess, "replace"), guess)), guess, likely, choices)


def _with_persian_yeh(text: str, encoding: str) -> str:
    """Restore the Persian yeh: code page 1256 has none, so Windows saves the Arabic one in its place."""
    is_persian = codecs.lookup(encoding).name == "cp1256" and re.search("[پچژگک]", text)
    return text.replace("ي", "ی") if is_persian else text


def is_encoding(name: object) -> bool:
    try:
        return isinstance(name, str) and "a\n".encode(name).decode(name) == "a\n"
    except (LookupError, ValueError):
        return False


def plain_digits(text: str) -> str:
    """The text with 0 to 9 for Persian, Arabic, Devanagari and full-width digits."""
    return text.translate(_DIGITS)


def tidy(text: str) -> str:
    """The text without invisible characters, so that two names that look alike are alike."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE).replace("\u00a0", " ")).strip()


def _plain_lines(text: str) -> str:
    return re.sub("\r\r\n|\r\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a\0"))


def _wide_encoding(raw: bytes) -> str | None:
    """Detect UTF-16 without a byte-order mark, by the zero half of each digit, space and line end."""
    top = raw[:4096].rstrip(b"\0")
    even, odd = top[::2].count(0), top[1::2].count(0)
    if 20 * max(even, odd) <= len(top):
        return None
    if not any(top[2::4]) and not any(top[3::4]) and len(top) > 4:
        return "utf-32-le"
    if not any(top[::4]) and not any(top[1::4]):
        return "utf-32-be"
    return "utf-16-be" if even > odd else "utf-16-le"


def _has_utf8(raw: bytes) -> bool:
    """Whether this is UTF-8 with some damage, which a code page would garble throughout."""
    text = raw[:100_000].decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - damaged >= max(damaged, 1)
