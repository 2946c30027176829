"""The columns of an equipment list: what they may be called, and their cells as values of the format."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from sim.io.tables import Cell, Column, time_unit
from sim.model.errors import ScenarioError
from sim.model.parameters import Scope

# Where a table has two synonyms, the earlier is read.
HEADINGS = {
    "name": (
        *("tag", "tag no", "tag number", "name", "component", "component name", "equipment", "equipment name"),
        *("asset", "equipment id", "asset id", "id", "item"),
    ),
    "count": ("count", "quantity", "qty", "installed", "number of units", "no of units"),
    "needed": ("needed", "required", "units needed", "units required", "number required", "min required"),
    "mode": ("mode", "failure mode"),
    "mtbf": ("mttf", "mean time to failure", "mtbf", "mean time between failures", "mean life"),
    "rate": ("failure rate", "lambda", "λ", "failures", "fpmh", "failure rate per million", "fit"),
    "shape": ("shape", "beta", "β", "weibull shape", "weibull beta"),
    "scale": ("scale", "eta", "η", "weibull scale", "weibull eta", "characteristic life"),
    "mttr": ("mttr", "mean time to repair", "repair time", "mean repair time"),
    "spread": ("mttr sd", "repair sd", "repair time sd", "mttr std dev", "mttr standard deviation", "mttr spread"),
    "cost": ("repair cost", "cost per repair", "cost of repair", "cost"),
    "crew": ("crew", "repair crew", "team", "trade"),
    "spare": ("spare", "spare part", "store"),
    "priority": ("repair priority",),
    "hidden": ("hidden", "hidden failure", "unrevealed"),
    "price": ("price", "unit price", "purchase price", "purchase cost", "capital cost", "capex"),
    "capacity": ("capacity", "unit capacity"),
    "age": ("age", "current age", "initial age"),
    "dormancy": ("dormancy",),
}

PARAMETER = re.compile(r"\$[^\W\d]")  # $900 is money
_OWN_RATE = re.compile(r"[0-9]+(\.[0-9]{1,2}|\.[0-9]{4,})?([eE]-?[0-9]+)? ?/ ?[a-z]+|0\.[0-9]+ ?/ ?[a-z]+")
_RATE_UNIT = re.compile(r"(?:(?:1|f|failures?|x?(?P<factor>1?e-0?[369]|10\^?-[369]))?(?:/|per))?(?P<per>.+?)(?:\^?-1)?")
_MULTIPLES = {
    **dict.fromkeys(("thousand", "1000", "1e3", "10^3", "10³"), 1e-3),
    **dict.fromkeys(("million", "1e6", "10^6", "10⁶"), 1e-6),
    **dict.fromkeys(("billion", "1e9", "10^9", "10⁹"), 1e-9),
}
_NAMED_RATES = {"fit": 1e-9, "fpmh": 1e-6, "failure rate per million": 1e-6}
_SCALED = re.compile(
    r"[0-9%]|/(?!unit|repair|item|each)|per (?!unit|repair|item)|thousand|million|^(k|m|mn|t) ?([$€£¥]|usd|eur|gbp|$)"
    r"|[$€£¥] ?[km]",
    re.IGNORECASE,
)
_FEWEST_IN_A_PART_NUMBER = 1000


def read_values(field: str, column: Column, scope: Scope) -> list[Any]:
    """What a scenario would write for each row, or None."""
    if field in ("name", "mode"):
        return [" ".join(text.split()) if text.strip("-–—") else None for text in column.texts()]
    if field in ("crew", "spare"):
        return _resources(field, column)
    if field == "hidden":
        return column.switches()
    if field == "rate":
        return _rates(column, scope)
    if field in ("mtbf", "scale", "mttr", "spread", "age"):
        return _times(column, scope)
    if field != "capacity" and column.unit and (column.time_unit or _SCALED.search(column.unit)):
        raise ScenarioError([column.problem(f"expected plain amounts, got the unit {column.unit!r}; convert them")])
    return _mixed(column, Column.numbers, _tidy, str)


def _mixed(
    column: Column,
    read: Callable[[Column], Sequence[float | None]],
    of_number: Callable[[float], object],
    of_expression: Callable[[str], object],
    is_expression: Callable[[str], object] = PARAMETER.search,
) -> list[Any]:
    numbers = iter(read(replace(column, cells=tuple(cell for cell in column.cells if not is_expression(cell.text)))))
    return [
        of_expression(cell.text)
        if is_expression(cell.text)
        else (None if (number := next(numbers)) is None else of_number(number))
        for cell in column.cells
    ]


def _times(column: Column, scope: Scope) -> list[Any]:
    if column.unit and not column.time_unit:
        raise ScenarioError([column.problem(f"expected a unit of time, such as h or days, got {column.unit!r}")])
    unit = column.time_unit or scope.time_unit
    if unit == scope.time_unit:
        return _mixed(column, lambda rest: rest.times(unit), _tidy, str)
    return _mixed(
        column,
        lambda rest: rest.times(unit),
        lambda number: f"{_tidy(number)} {unit}",
        lambda text: f"({text}) {unit}" if _is_plain(text, scope) else text,
    )


def _rates(column: Column, scope: Scope) -> list[Any]:
    factor, unit = _rate_unit(column) or (1.0, scope.time_unit)
    per = "" if unit == scope.time_unit else f" / {unit}"
    ending = per if factor == 1 else f" * {factor:g}{per}"
    return _mixed(
        column,
        Column.numbers,
        lambda number: f"{_tidy(number * factor)}{per}" if per else _tidy(number * factor),
        lambda text: f"({text}){ending}" if ending and _is_plain(text, scope) else text,
        lambda text: PARAMETER.search(text) or _OWN_RATE.fullmatch(text),
    )


def _rate_unit(column: Column) -> tuple[float, str] | None:
    """The number of failures that 1 stands for, and in what time."""
    name, unit = column.name.casefold().replace("_", " "), (column.unit or "").casefold().replace(" ", "")
    if (named := _NAMED_RATES.get(name)) and (not unit or column.time_unit):
        return named, column.time_unit or "h"
    if unit in _NAMED_RATES:
        return _NAMED_RATES[unit], "h"
    if not unit and name != "failures":
        return None
    if match := _RATE_UNIT.fullmatch(unit.replace("⁻¹", "-1")):
        factor = 10.0 ** -int(match["factor"][-1]) if match["factor"] else 1.0
        for word, multiple in {"": 1.0, **_MULTIPLES}.items():
            if match["per"].startswith(word) and (per := time_unit(match["per"].removeprefix(word))):
                return factor * multiple, per
    expected = "expected a rate's unit, such as 1/h, per year, per million hours or FIT"
    raise ScenarioError([column.problem(f"{expected}, got {repr(column.unit) if unit else 'none'}")])


def _is_plain(expression: str, scope: Scope) -> bool:
    """Whether it has no unit of its own, and so takes the column's."""
    try:
        return scope.evaluate(expression).dimension == 0
    except ValueError:  # the scenario reports it
        return True


def _resources(field: str, column: Column) -> list[str | None]:
    """The crew or store of each row. Names that differ only in case, spacing or a full stop are one."""
    kind = "a crew" if field == "crew" else "a store"
    if unclear := list(filter(_is_no_name, column.cells)):
        advice = f"how many there are is set in the scenario, under {'crews' if field == 'crew' else 'stores'}"
        raise ScenarioError(c.problem(f"expected the name of {kind}, got {c.text!r}; {advice}") for c in unclear)
    spellings: dict[str, str] = {}
    return [
        None if cell.is_empty or cell.word in ("no", "none") else spellings.setdefault(cell.word.rstrip("."), text)
        for cell, text in zip(column.cells, column.texts(), strict=True)
    ]


def _is_no_name(cell: Cell) -> bool:
    return cell.word in ("yes", "true") or (cell.number is not None and cell.number < _FEWEST_IN_A_PART_NUMBER)


def _tidy(number: float) -> float:
    """The number as a person would write it, without the noise of a conversion."""
    rounded = float(f"{number:.15g}")
    return int(rounded) if rounded.is_integer() and abs(rounded) < 1e15 else rounded
