"""Dates as people write them. The other dates in the file settle whether 03/04/2025 is in March."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from sim.io.tables.options import settled_by
from sim.io.text import plain_digits

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:length]: i for i, name in enumerate(_MONTH_NAMES.split(), 1) for length in (3, 4, 9)}
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(?P<a>[0-9]{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?(?P<mark>[-/. 年]) ?(?P<b>[0-9]{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?"
    r"[-/., 月] ?(?P<c>[0-9]{1,4})[.日]?"
    r"(?:(?:t|,? +)(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::(?P<second>[0-5][0-9](?:[.,][0-9]+)?))?"
    r" ?(?P<half>[ap]m)? ?(?P<zone>z|utc|gmt|[-+][0-9]{2}(?::?[0-9]{2})?)?)?"
)
_SOLAR_HIJRI_YEARS = range(1340, 1420)  # 1961 to 2040; the lunar calendar has been past 1420 since 2000
_NOWRUZ_1400 = datetime(2021, 3, 21)
_LAST_SHORT_YEAR = 68  # 68 is 2068 and 69 is 1969, as in POSIX
_LONGEST = 60


def orders_shown(texts: Iterable[str]) -> frozenset[str]:
    """The orders (dmy, mdy) that some date among the texts proves."""
    found: set[str] = set()
    for match in filter(None, map(_match, texts)):
        if _needs_order(match) and len(readings := _readings(match, ("dmy", "mdy"))) == 1:
            found.update(readings)
    return frozenset(found)


def is_date(text: str) -> bool:
    return _match(text) is not None


def is_serial(text: str) -> bool:
    """Whether this could be a day from 1982 to 2064 as a spreadsheet counts them."""
    return bool(re.fullmatch(r"[345][0-9]{4}([.,][0-9]+)?", text))


def read_date(text: str, stated: str | None, shown: frozenset[str]) -> datetime:
    """The date that a text spells. Raises a ValueError whose text follows the cell's in a message."""
    match = _match(text)
    if match is None and is_serial(text):
        raise ValueError(
            "is no date, but looks like a spreadsheet's number for one; format the column as dates or, "
            "if it holds ages, put their unit in the heading"
        )
    if match is None:
        raise ValueError("is no date; expected one such as 2025-04-03 or 2025-04-03 14:30")
    if not _needs_order(match):
        orders = ["ymd" if len(match["a"]) == 4 and match["a"].isdigit() else "mdy" if match["a"].isalpha() else "dmy"]
    elif stated and (stated != "ymd" or len(match["c"]) <= 2):
        orders = [stated]
    elif len(shown) > 1:
        raise ValueError("is among dates of which some begin with the day and some with the month; write all one way")
    else:
        orders = list(shown) or (["dmy"] if match["mark"] == "." else ["dmy", "mdy"])
    readings = list(dict.fromkeys(_readings(match, orders).values()))
    if not readings:
        raise ValueError(f"is no date in the order {' or '.join(orders)}")
    if len(readings) > 1:
        choices = " or ".join(f"{each.day} {_MONTH_NAMES.split()[each.month - 1].title()}" for each in readings)
        raise ValueError(f"could be {choices}; {settled_by('dates', 'dmy', 'mdy')}")
    return readings[0]


def _match(text: str) -> re.Match[str] | None:
    return _DATE.fullmatch(" ".join(plain_digits(text).lower().split())) if len(text) <= _LONGEST else None


def _needs_order(match: re.Match[str]) -> bool:
    return match["a"].isdigit() and match["b"].isdigit() and len(match["a"]) <= 2


def _readings(match: re.Match[str], orders: Iterable[str]) -> dict[str, datetime]:
    readings = {}
    for order in orders:
        parts = dict(zip(order, match.group("a", "b", "c"), strict=True))
        try:
            readings[order] = _at_time(_day(parts["y"], parts["m"], parts["d"]), match)
        except (ValueError, OverflowError):
            continue
    return readings


def _day(year_text: str, month_text: str, day_text: str) -> datetime:
    year, month, day = int(year_text), _MONTHS.get(month_text) or int(month_text), int(day_text)
    if len(year_text) == 2:
        year += 2000 if year <= _LAST_SHORT_YEAR else 1900
    if year in _SOLAR_HIJRI_YEARS:
        return _from_solar_hijri(year, month, day)
    if year < 1800:
        raise ValueError(year)
    return datetime(year, month, day)


def _from_solar_hijri(year: int, month: int, day: int) -> datetime:
    """Convert from the Solar Hijri calendar: six months of 31 days, five of 30, one of 29 (30 in 8 years of 33)."""

    def days_before(year: int) -> int:
        return 365 * year + (8 * year + 21) // 33

    day_of_year = 30 * (month - 1) + min(month - 1, 6) + day
    days_in_year = days_before(year + 1) - days_before(year)
    if not (1 <= month <= 12 and 1 <= day <= 30 + (month <= 6)) or day_of_year > days_in_year:
        raise ValueError(day)
    return _NOWRUZ_1400 + timedelta(days_before(year) - days_before(1400) + day_of_year - 1)


def _at_time(day: datetime, match: re.Match[str]) -> datetime:
    """The day with its time of day. A stated zone is turned into UTC, so that a change of clocks does no harm."""
    hour, minute = int(match["hour"] or 0), int(match["minute"] or 0)
    if match["half"]:
        if hour > 12:
            raise ValueError(hour)
        hour = hour % 12 + 12 * (match["half"] == "pm")
    moment = day + timedelta(1) if (hour, minute) == (24, 0) else day.replace(hour=hour, minute=minute)
    moment += timedelta(seconds=float((match["second"] or "0").replace(",", ".")))
    if (match["zone"] or "z")[0] in "+-":
        return datetime.fromisoformat(moment.isoformat() + match["zone"]).astimezone(UTC).replace(tzinfo=None)
    return moment
