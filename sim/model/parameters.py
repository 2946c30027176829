"""A document's `parameters`: their values, who uses them, and overriding them."""

import re
import sys
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import Any

from sim.model.errors import MAX_PROBLEMS_SHOWN, Problem, ScenarioError, shown, unknown
from sim.model.expressions import PARAMETER_NAME, SECONDS, ExpressionError, Quantity, parse
from sim.model.graphs import reachable

MAX_MISTAKES = 50_000

_REFERENCE = re.compile(rf"\$({PARAMETER_NAME})")


class AlreadyReported(ValueError):
    """A value cannot be worked out because of a mistake that is reported elsewhere."""


@dataclass(slots=True)
class Scope:
    """What the values of one document may refer to while it is validated."""

    time_unit: str
    names: Mapping[str, Collection[str]] = field(default_factory=dict)  # by kind, such as "crew"
    definitions: Mapping[str, object] = field(default_factory=dict)
    parameters: dict[str, Quantity] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)
    known: dict[str, Quantity] = field(default_factory=dict)  # by expression
    hints: int = 0
    mistakes: int = 0

    def count_mistake(self, error: ValueError) -> None:
        """Count a mistake, and give up at the limit: listing millions would take minutes, and gigabytes."""
        self.mistakes += 1
        if self.mistakes > MAX_MISTAKES:
            raise ScenarioError([Problem((), f"has more than {MAX_MISTAKES:,} wrong values, such as this: {error}")])

    def unknown(self, kind: str, name: str, known: Iterable[str]) -> str:
        """The message for an unknown name. Hints are slow, so they end once there are more mistakes than are shown."""
        self.hints += 1
        return unknown(kind, name, known) if self.hints <= MAX_PROBLEMS_SHOWN else f"unknown {kind} {shown(name)}"

    def evaluate(self, text: str) -> Quantity:
        if text not in self.known:  # an alias can repeat a long expression very many times
            self.used.update(parse(text).names)
            self.known[text] = self._value(text)
        return self.known[text]

    def define(self, definitions: Mapping[str, object]) -> list[Problem]:
        """Work out the parameters, each after those it refers to."""
        self.definitions = definitions
        needs = {name: _references(value) for name, value in definitions.items()}
        problems = []
        while True:
            try:
                order = list(TopologicalSorter(needs).static_order())
                break
            except CycleError as error:
                cycle = error.args[1][::-1]
                problems.append(Problem(("parameters", cycle[0]), f"is circular: {' -> '.join(cycle)}"))
                if len(problems) > MAX_PROBLEMS_SHOWN:  # each takes a pass over all the parameters
                    return problems
                needs.update(dict.fromkeys(cycle, ()))
        for name in order:
            if name in definitions and (message := self._define(name, definitions[name])):
                problems.append(Problem(("parameters", name), message))
        return problems

    def unused(self) -> list[str]:
        needed = _needed(self.used, self.definitions)
        return [name for name in self.definitions if name not in needed]

    def _define(self, name: str, value: object) -> str | None:
        expected = f"expected a finite number, a time or an expression, got {shown(value)}"
        if not re.fullmatch(PARAMETER_NAME, name):
            return "a parameter's name has letters, digits and _ only, and does not begin with a digit"
        if isinstance(value, str):
            try:
                self.parameters[name] = self._value(value)
            except AlreadyReported:
                return None
            except ExpressionError as error:
                return f"{expected}: {error}"
        elif isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= sys.float_info.max:
            self.parameters[name] = Quantity(value, 0)
        else:
            return expected
        return None

    def _value(self, text: str) -> Quantity:
        expression = parse(text)
        for name in expression.names:
            if name not in self.definitions:
                raise ExpressionError(self.unknown("parameter", name, self.definitions))
            if name not in self.parameters:
                raise AlreadyReported
        return expression.evaluate(self.parameters, self.time_unit)


def time_unit_of(data: Mapping[str, Any]) -> str:
    """A document's unit of time. A wrong one counts as hours here, and is reported when the document is validated."""
    return unit if isinstance(unit := data.get("time_unit"), str) and unit in SECONDS else "h"


def override(data: Mapping[str, Any], values: Mapping[str, object]) -> tuple[dict[str, Any], list[Problem]]:
    """Give parameters new values. One that served only a replaced expression is dropped."""
    old = data.get("parameters") or {}
    if not values or not isinstance(old, dict):
        return dict(data), []
    problems = [Problem((), f"cannot set {unknown('parameter', name, old)}") for name in values if name not in old]
    new = {name: _as_typed(values[name]) if name in values else value for name, value in old.items()}
    if any(_references(old.get(name)) for name in values):
        roots = _references({key: value for key, value in data.items() if key != "parameters"})
        orphans = _needed(roots, old) - _needed(roots, new) - set(values)
        new = {name: value for name, value in new.items() if name not in orphans}
    return {**data, "parameters": new}, problems


def _as_typed(value: object) -> object:
    """The number that a command line's text spells, if it is just that."""
    if isinstance(value, str):
        if re.fullmatch(r"\s*[-+]?[0-9]{1,18}\s*", value):
            return int(value)
        if re.fullmatch(r"\s*[-+]?[0-9]{0,18}\.?[0-9]{1,18}([eE][-+]?[0-9]{1,2})?\s*", value):
            return float(value)
    return value


def _references(value: object) -> tuple[str, ...]:
    if isinstance(value, str):
        return tuple(_REFERENCE.findall(value))
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return tuple(name for item in items for name in _references(item))


def _needed(roots: Iterable[str], definitions: Mapping[str, object]) -> set[str]:
    return reachable(roots, lambda name: _references(definitions.get(name)))
