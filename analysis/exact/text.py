"""An exact answer as terminal text."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from rich.console import Group, RenderableType

from analysis.report.layout import line, sections, table
from analysis.report.numbers import percent, significant, stated_time

if TYPE_CHECKING:
    from analysis.exact import ExactResult, ExactValue

MOST_DIGITS = 9


def headline(result: ExactResult) -> str:
    """The answer in one sentence."""
    scenario, plant = result.scenario, result.scenario.plant
    period = f"over {stated_time(plant.horizon, scenario.time_unit)}"
    if plant.warm_up:
        period += f", leaving out the first {stated_time(plant.warm_up, scenario.time_unit)}"
    if "unavailability" in result.metrics:
        return f"The system is down {percent(result.metrics['unavailability'].mean, 4)} of the time {period}."
    name, value = next(iter(result.metrics.items()))
    return f"The exact value of {name} is {_value_text(value)} {period}."


def summarise(result: ExactResult) -> RenderableType:
    rows = [(name, _value_text(value), _bound_text(value.error_bound)) for name, value in result.metrics.items()]
    return sections(
        [
            Group(line(result.scenario.title, "bold"), line(headline(result))),
            table(["Metric", "Value", "Error at most"], rows, "<>>"),
            line(f"Method: {result.method}."),
            _left_out(result),
        ]
    )


def _left_out(result: ExactResult) -> RenderableType | None:
    by_reason: dict[str, list[str]] = {}
    for name, reason in result.left_out.items():
        by_reason.setdefault(reason, []).append(name)
    rows = [(", ".join(names), reason) for reason, names in by_reason.items()]
    return table(["Left out", "Why"], rows, "<<") if rows else None


def _value_text(value: ExactValue) -> str:
    """Only the digits that the bound supports."""
    if not (value.mean and value.error_bound):
        return significant(value.mean, MOST_DIGITS)
    digits = math.floor(math.log10(abs(value.mean))) - math.floor(math.log10(value.error_bound))
    return significant(value.mean, min(digits, MOST_DIGITS)) if digits > 0 else "0"


def _bound_text(bound: float) -> str:
    """An error bound as text, rounded up to one digit."""
    if bound < 1e-300:
        return "0"
    place = 10.0 ** math.floor(math.log10(bound))
    return f"{math.ceil(bound / place) * place:.0e}"
