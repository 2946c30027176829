"""Checks on the arguments that everything which simulates has in common."""

from __future__ import annotations

import math
import secrets
from numbers import Integral, Real

from sim.model.errors import RamsimError

ENGINES = ("auto", "simpy", "compiled")

_MOST_WORKERS = 1024
_MOST_REPLICATIONS = 10**15  # counts stay exact as floating-point numbers


def checked_replications(value: object) -> int | None:
    return None if value is None else _whole("replications", value, 1, _MOST_REPLICATIONS)


def checked_workers(value: object) -> int | None:
    return None if value is None else _whole("workers", value, 1, _MOST_WORKERS)


def checked_seed(value: object) -> int:
    """The seed, or a new one that is short enough to type."""
    return secrets.randbelow(10**9) if value is None else _whole("seed", value, 0, 2**64 - 1)


def checked_precision(value: object) -> float | None:
    return None if value is None else _between("precision", value, 0, 1, "a share above 0 and below 1: 0.01 for ±1%")


def checked_confidence(value: object) -> float:
    return _between("confidence", value, math.nextafter(0.5, 0), 1, "at least 0.5 and below 1: 0.95 for 95%")


def checked_seconds(value: object) -> float | None:
    if value is None:
        return None
    return math.inf if value == math.inf else _between("max_seconds", value, 0, math.inf, "a number above 0")


def checked_engine(value: object) -> str:
    if not isinstance(value, str) or value not in ENGINES:
        raise RamsimError(f"engine is {value!r}; expected auto, simpy or compiled")
    return value


def _whole(name: str, value: object, least: int, most: int) -> int:
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if whole and isinstance(value, Integral | float) and not isinstance(value, bool) and least <= int(value) <= most:
        return int(value)
    raise RamsimError(f"{name} is {value!r}; expected a whole number from {least} to {most:,}")


def _between(name: str, value: object, above: float, below: float, expected: str) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and above < float(value) < below:
        return float(value)
    raise RamsimError(f"{name} is {value!r}; expected {expected}")
