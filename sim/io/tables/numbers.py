"""Numbers as people write them. A column settles what one cell cannot, such as whether 1,250 is over a thousand."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from sim.io.tables.headings import time_unit
from sim.io.tables.options import settled_by
from sim.io.text import plain_digits

_CURRENCY = r"[$€£¥₹₽₺﷼]|USD|EUR|GBP|CHF"
_AMOUNT = re.compile(
    rf"(?P<sign>[-+]?)(?:(?P<currency>{_CURRENCY}) ?)?(?P<digits>[.,٫]?[0-9](?:[0-9.,٫٬' ]*[0-9])?\.?)"
    r"(?P<power>[eE][-+]?[0-9]{1,3})? ?(?P<unit>[^0-9]{0,12})"
)
_SPELLINGS = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([{other}٬' ])(?:[0-9]{{2,3}}\1)*[0-9]{{3}})(?:[{mark}٫][0-9]*)?",
    )
    for mark, other in (".,", ",.")
}
_ODD_GROUPS = re.compile(r"[. '٬][0-9]{2}[. '٬]")  # only commas group by two, as in India
_SIGNS = str.maketrans("−–－’٪％،，．\u00a0\u202f\u2009", "---'%%,,.   ")
_LONGEST = 60


class Amount(NamedTuple):
    """A cell's number. `unit` is a unit of time that the cell itself states; `doubt` says why there is no value."""

    value: float | None = None
    unit: str | None = None
    doubt: str = ""


class _Spelling(NamedTuple):
    """The values that a cell's text could have, by decimal mark."""

    by_point: float | None  # the value if the decimal mark is a point
    by_comma: float | None
    unit: str | None = None
    currency: str | None = None


_NOTHING = Amount()


def is_amount(text: str) -> bool:
    return _spelling(text) is not None


def read_amounts(columns: Sequence[Sequence[str]], decimal: str | None, delimiter: str | None) -> list[list[Amount]]:
    """The number in each cell of each column. `delimiter` is None for a workbook or a single column."""
    spellings = [[_spelling(text) for text in column] for column in columns]
    shown = [_marks_shown(column) for column in spellings]
    in_file = set().union(*shown)
    amounts = []
    for texts, column, marks in zip(columns, spellings, shown, strict=True):
        mark = decimal or _settled_mark(texts, column, marks, in_file, delimiter)
        currency = next((each.currency for each in column if each and each.currency), None)
        amounts.append([_amount(each, mark, currency, decimal is not None) for each in column])
    return amounts


def _spelling(text: str) -> _Spelling | None:
    if len(text) > _LONGEST:
        return None
    match = _AMOUNT.fullmatch(text if text.isascii() else plain_digits(text).translate(_SIGNS))
    if not match:
        return None
    suffix = match["unit"]
    currency = suffix if re.fullmatch(_CURRENCY, suffix) else None
    unit = time_unit(suffix) if suffix else None
    if suffix and not (unit or currency or suffix == "%"):
        return None
    power = int((match["power"] or "e0")[1:]) - 2 * (suffix == "%")
    by_point, by_comma = (_value(match["sign"], match["digits"], power, mark) for mark in ".,")
    if by_point is None and by_comma is None:
        return None
    if match["power"] and by_point is not None and by_comma is not None:  # 1,250E+03 has no thousands
        by_point, by_comma = (
            (None, by_comma) if "," in match["digits"] else (by_point, None if "." in text else by_comma)
        )
    return _Spelling(by_point, by_comma, unit, currency or match["currency"])


def _value(sign: str, digits: str, power: int, mark: str) -> float | None:
    if not _SPELLINGS[mark].fullmatch(digits) or _ODD_GROUPS.search(digits):
        return None
    whole, _, fraction = digits.replace("٫", mark).partition(mark)
    value = float(f"{sign}{re.sub('[^0-9]', '', whole) or 0}.{fraction}e{power}")
    return value if math.isfinite(value) else None


def _marks_shown(column: Sequence[_Spelling | None]) -> set[str]:
    return {"," if each.by_point is None else "." for each in column if each and None in each[:2]}


def _settled_mark(
    texts: Sequence[str], column: Sequence[_Spelling | None], marks: set[str], in_file: set[str], delimiter: str | None
) -> str | None:
    """A column's decimal mark. Others may show that a mark is decimal, but not that it separates thousands."""
    if marks:
        return next(iter(marks)) if len(marks) == 1 else None
    open_texts = [text for text, each in zip(texts, column, strict=True) if each and each.by_point != each.by_comma]
    used = {"." if "." in text else "," for text in open_texts}
    if len(used) == 1 and used == in_file:
        return next(iter(used))
    if used != {"."} or in_file == {","} or delimiter in (";", "\t"):
        return None
    # Beside 980, a fraction would have been written 1.25, not 1.250.
    padded = any(text.endswith("0") for text in open_texts) and any(text.isdecimal() for text in texts)
    return None if padded and delimiter is None else "."


def _amount(spelling: _Spelling | None, mark: str | None, currency: str | None, is_stated: bool) -> Amount:
    if spelling is None:
        return _NOTHING
    by_point, by_comma, unit, own_currency = spelling
    if own_currency not in (None, currency):
        return Amount(doubt=f"is in {own_currency}, but the column begins in {currency}; use one currency")
    if by_point == by_comma:
        return Amount(by_point, unit)
    if mark is not None and (value := by_point if mark == "." else by_comma) is not None:
        return Amount(value, unit)
    if is_stated:
        return Amount(doubt=f"is no number with `decimal: {'point' if mark == '.' else 'comma'}`")
    if by_point is None or by_comma is None:
        return Amount(by_comma if by_point is None else by_point, unit)
    choices = f"{by_point:.12g} or {by_comma:.12g}, as the mark may be for decimals or for thousands"
    return Amount(doubt=f"could be {choices}; {settled_by('decimal', 'point', 'comma')}")
