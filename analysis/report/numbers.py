"""Numbers written with only the digits that mean something."""

import math
from collections.abc import Sequence

from sim import Estimate
from sim.model.expressions import SECONDS

HOURS_IN = {unit: seconds / SECONDS["h"] for unit, seconds in SECONDS.items()}
EXACT_DIGITS = 6  # of a value that did not vary

_MOST_DECIMALS = 8


def significant(value: float, digits: int = 3, *, exponent: bool | None = None) -> str:
    """The value to so many significant digits, without trailing zeros: 12,300 or 0.5 or 1.2e-07."""
    if value == 0 or not math.isfinite(value):
        return f"{abs(value) if value == 0 else value:g}"
    rounded = float(f"{value:.{digits}g}")
    if exponent is None:
        exponent = _needs_exponent(rounded)
    text, mark, power = _to_place(rounded, _leading_place(rounded) - digits + 1, exponent).partition("e")
    return (text.rstrip("0").rstrip(".") if "." in text else text) + mark + power


def alike(values: Sequence[float], digits: int) -> list[str]:
    """Each value to so many significant digits, and all in one notation."""
    rounded = [float(f"{value:.{digits}g}") for value in values if value and math.isfinite(value)]
    place = min(map(_leading_place, rounded), default=0) - digits + 1
    return [significant(value, digits, exponent=_share_an_exponent(rounded, place)) for value in values]


def estimate_text(estimate: Estimate) -> tuple[str, str]:
    """The mean and its interval, rounded at the place where the interval's half-width has its first digit or two.

    The ends are rounded outwards, so the printed interval is never narrower than the true one.
    """
    mean, low, high = (_finite(value) for value in (estimate.mean, estimate.low, estimate.high))
    if mean is None or low is None or high is None:
        return "-" if mean is None else significant(mean, 2), _one_sided(low, high)
    if high - low <= 1e-12 * abs(mean):
        return significant(mean, EXACT_DIGITS), "no spread"
    place = _last_place((high - low) / 2)
    for value in (mean, low):
        if value > 0 and high > 3 * low:  # a lopsided interval must not round its small end to nothing
            place = min(place, _leading_place(value if value is mean else max(value, mean / 10)))
    step = 10.0**place
    ends = math.floor(low / step + 1e-6) * step, math.ceil(high / step - 1e-6) * step
    exponent = _share_an_exponent([round(value, -place) for value in (mean, *ends)], place)
    return _to_place(mean, place, exponent), " to ".join(_to_place(end, place, exponent) for end in ends)


def mean_text(estimate: Estimate) -> str:
    """The mean alone, for a crowded table: at most three digits, and fewer where they are noise."""
    mean = _finite(estimate.mean)
    if mean is None:
        return "-"
    error = _finite(estimate.std_error)
    digits = _leading_place(mean) - _last_place(2 * error) + 1 if mean and error else 3
    return significant(mean, min(max(digits, 1), 3))


def percent(share: float, digits: int = 2) -> str:
    """A share just short of the whole keeps enough digits not to read as 100%."""
    if 0.9 < share < 1 - 1e-12:
        return f"{100 * share:.{max(0, digits - 1 - _leading_place(100 * (1 - share)))}f}%"
    return f"{significant(100 * share, digits)}%"


def duration(time: float, time_unit: str, digits: int = 2) -> str:
    """A time in the unit that a person would say it in: 40 s, 7.4 h, 12 d or 3.1 y."""
    hours = time * HOURS_IN[time_unit]
    if hours == 0:
        return "0 h"
    unit = next((unit for unit, least in (("y", 8760), ("d", 100), ("h", 1), ("min", 1 / 60)) if hours >= least), "s")
    return f"{significant(hours / HOURS_IN[unit], digits)} {unit}"


def stated_time(time: float, time_unit: str) -> str:
    """A time from the scenario, in its own unit, and in years too where that is a round figure."""
    text = f"{significant(time, EXACT_DIGITS)} {time_unit}"
    years = time * HOURS_IN[time_unit] / HOURS_IN["y"]
    if time_unit != "y" and years >= 1 and math.isclose(years, round(years, 1)):
        return f"{significant(years, EXACT_DIGITS)} y ({text})"
    return text


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _one_sided(low: float | None, high: float | None) -> str:
    if low:
        return f"at least {significant(_outwards(low, up=False), 2)}"
    return "" if high is None else f"at most {significant(_outwards(high, up=True), 2)}"


def _outwards(value: float, *, up: bool) -> float:
    step = 10.0 ** (_leading_place(value) - 1) if value else 1.0
    return (math.ceil if up else math.floor)(value / step) * step


def _leading_place(value: float) -> int:
    return math.floor(math.log10(abs(value)))


def _last_place(half_width: float) -> int:
    """Two digits of a half-width that begins with 1, 2 or 3, and one of any other."""
    return _leading_place(half_width / 4)


def _needs_exponent(value: float) -> bool:
    return value != 0 and not 1e-5 <= abs(value) < 1e12


def _share_an_exponent(values: Sequence[float], place: int) -> bool:
    """Numbers that are read together take the notation of the largest, unless that needs too many zeros."""
    if place < -_MOST_DECIMALS:
        return any(map(_needs_exponent, values))
    return _needs_exponent(max(map(abs, values), default=0))


def _to_place(value: float, place: int, exponent: bool) -> str:
    """The value rounded to a multiple of 10**place."""
    rounded = round(value, -place)
    if rounded == 0:
        return "0"
    if exponent:
        return f"{rounded:.{max(0, _leading_place(rounded) - place)}e}"
    return f"{rounded:,.{max(0, -place)}f}"
