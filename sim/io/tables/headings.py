"""A heading's name and unit, however they are spelt."""

import re
import unicodedata
from functools import lru_cache

_TIME_WORDS = {
    "s": "s sec secs second seconds ثانیه",
    "min": "min mins minute minutes minuten دقیقه دقیقة",
    "h": "h hr hrs hour hours std stunden heures horas ч ساعت ساعة",
    "d": "d day days tage jours días dias روز یوم",
    "wk": "wk wks week weeks wochen هفته",
    "mo": "mo mos month months monate mois meses ماه شهر",
    "y": "y yr yrs year years jahre ans años anos سال سنة",
}
_TIME_UNITS = {word: unit for unit, words in _TIME_WORDS.items() for word in words.split()}
_OTHER_UNITS = re.compile(
    r"[-–%#$€£¥]|[kmg]?(wh?|va|g|m|l|t|pa|hz|v|a)|usd|eur|gbp|chf|irr|pcs?|units?|cycles|miles|bar|°[cf]|ppm|fit"
    r"|[^\d]{0,6}/[^\d]{1,6}|1/\w+|per \w+|m[23]|(dd|mm|yyyy)[-/.][dmy/.-]+|text|count|no\.?"
)
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\W*", re.DOTALL)
_LAST_WORD = re.compile(r"(.*?[^\s_,/-])(?:[\s_]+in)?[\s_,/-]+([^\s_,/-]+)", re.DOTALL | re.IGNORECASE)
_BARE_SUFFIX = re.compile(r"[%$€£]|usd|eur|gbp|[kmg]wh?|kg|km")
_ARABIC_FORMS = str.maketrans("يىك", "ییک")
_WIDE_BRACKETS = str.maketrans("（）［］【】", "()[][]")
_DATE_FORMAT = re.compile(r"date|datum|([dmytja])\1+([-/. ]([dmytja])\3+){2}( hh:mm(:ss)?)?")
_LONGEST = 200


def heading_key(heading: str) -> str:
    """What is compared of a heading: "Failure cost" is failure_cost."""
    return "_".join(_folded(heading).split())


@lru_cache(maxsize=4096)
def letters(heading: str) -> str:
    """A looser key, by which "Failure-Cost", "failureCost" and failure_cost are one."""
    return re.sub(r"[\s_.:*?'\u200c-]+", "", _folded(heading))


def time_unit(text: str | None) -> str | None:
    """The format's own unit for a word such as "hrs" or "Days"; None if it is no unit of time."""
    return _TIME_UNITS.get(_folded(text or "").strip(" .").removeprefix("in "))


def is_unit(text: str) -> bool:
    """Whether a cell could belong to a row of units."""
    text = text.translate(_WIDE_BRACKETS)
    bracketed = text[:1] in ("(", "[") and text[-1:] in (")", "]")
    named = _OTHER_UNITS.fullmatch(_folded(text)) or _DATE_FORMAT.fullmatch(_folded(text))
    return bracketed or time_unit(text) is not None or bool(named)


@lru_cache(maxsize=4096)
def name_and_unit(heading: str) -> tuple[str, str | None]:
    """The name and unit in "MTBF (h)", "mtbf_h" or "MTBF in hours". A heading such as "Hours" is both."""
    if len(heading) > _LONGEST:
        return heading, None
    if (match := _BRACKETED.fullmatch(heading.translate(_WIDE_BRACKETS))) and match[1]:
        if match[2] == "s" and heading[len(match[1])] == "(" and time_unit(match[1]):  # Hour(s)
            return match[1], match[1]
        return match[1], match[2].strip() or None
    if match := _LAST_WORD.fullmatch(heading):
        if time_unit(match[2]) and (rate := re.fullmatch(r"(.+?)[\s_]+per", match[1], re.IGNORECASE)):
            return rate[1], f"per {match[2]}"
        if time_unit(match[2]) or _BARE_SUFFIX.fullmatch(_folded(match[2])):
            return match[1], match[2]
    first = re.split(r"[\s_]", heading)[0]
    return heading, first if len(first) > 3 and time_unit(first) and first.lower() != "second" else None


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().translate(_ARABIC_FORMS)
