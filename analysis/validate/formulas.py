"""A claim as the user states it: a number, a formula, or a Python function of the parameters."""

from __future__ import annotations

import inspect
import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real

from sim import RamsimError, Scenario
from sim.files import user_path
from sim.io.python_files import FUNCTION_IN_FILE, function_in
from sim.metrics import METRICS
from sim.model.errors import shown, unknown
from sim.model.expressions import SECONDS, ExpressionError, Function, Quantity, parse
from sim.model.parameters import Scope

Stated = float | str | Callable[..., float]

FUNCTIONS = (
    *(Function(name, 1, getattr(math, name)) for name in ("exp", "expm1", "log", "log1p", "log10", "sqrt")),
    *(Function(name, 1, getattr(math, name)) for name in ("gamma", "erf", "erfc", "floor", "ceil")),
    Function("abs", 1, abs),
    Function("min", 2, min),
    Function("max", 2, max),
    Function("factorial", 1, lambda n: math.gamma(n + 1)),
    Function("comb", 2, lambda n, k: math.gamma(n + 1) / math.gamma(k + 1) / math.gamma(n - k + 1)),
)

_PERCENTAGE = re.compile(r"([0-9]*\.?[0-9]+)\s*%")
_WITH_UNIT = re.compile(rf"[-+]?[\d.]+(?:[eE][-+]?\d+)?\s*(?P<per>/)?\s*(?:{'|'.join(SECONDS)})")


@dataclass(frozen=True)
class Formula:
    """A claim's `text`, and the function that gives its value for a scenario."""

    text: str
    value_for: Callable[[Scenario], float]
    is_number: bool = False

    @classmethod
    def of(cls, stated: object) -> Formula:
        if isinstance(stated, str):
            return _from_text(stated.strip())
        if callable(stated):
            return _from_function(stated, f"{getattr(stated, '__name__', type(stated).__name__)}()")
        number = _finite(stated, "it is")
        return cls(repr(number), lambda _: number, is_number=True)


def require_fitting_unit(metric: str, formula: Formula) -> None:
    """Only a lone number is judged: within a formula, a plain number may stand for a time or a rate."""
    if not (match := _WITH_UNIT.fullmatch(formula.text)):
        return
    if match["per"] and METRICS[metric].power_of_time >= 0:
        raise RamsimError(f"{shown(formula.text)} is a rate, and {metric} is not; give its value for a whole history")
    if not match["per"] and METRICS[metric].power_of_time <= 0:
        raise RamsimError(f"{shown(formula.text)} is a time, and {metric} is not; leave out the unit")


def is_python(text: str) -> bool:
    """Whether a formula's `text` stands for a Python function."""
    return text.endswith("()") or FUNCTION_IN_FILE.fullmatch(text.strip()) is not None


def evaluate(text: str, scenario: Scenario) -> float:
    """The value of a formula, with times in the scenario's unit."""
    known = _parameters(scenario)
    try:
        expression = parse(text, FUNCTIONS)
        for name in expression.names:
            if name not in known:
                raise RamsimError(unknown("parameter", name, known))
        return float(expression.evaluate(known, scenario.time_unit).value)
    except ExpressionError as error:
        raise RamsimError(str(error)) from None


def _parameters(scenario: Scenario) -> dict[str, Quantity]:
    scope = Scope(scenario.time_unit)
    scope.define(scenario.to_dict().get("parameters") or {})
    return {"horizon": Quantity(scenario.horizon, 1), "warm_up": Quantity(scenario.warm_up, 1), **scope.parameters}


def _from_text(text: str) -> Formula:
    if match := FUNCTION_IN_FILE.fullmatch(text):
        return _from_function(function_in(user_path(match["file"]), match["name"]), text)
    arithmetic = f"{match[1]}e-2" if (match := _PERCENTAGE.fullmatch(text)) else text
    is_number = re.fullmatch(r"[-+]?[0-9.]+([eE][-+]?[0-9]+)?\s*[a-z]*", arithmetic) is not None
    return Formula(text, lambda scenario: evaluate(arithmetic, scenario), is_number)


def _from_function(function: Callable[..., object], text: str) -> Formula:
    try:
        wanted = inspect.signature(function).parameters.values()
    except ValueError:
        raise RamsimError(f"cannot tell the arguments of {text}; wrap it in a function that names them") from None

    def value_for(scenario: Scenario) -> float:
        known = {name: quantity.value for name, quantity in _parameters(scenario).items()}
        given = {}
        for argument in wanted:
            if argument.kind is argument.VAR_KEYWORD:
                given.update(known)
            elif argument.name in known:
                given[argument.name] = known[argument.name]
            elif argument.default is argument.empty and argument.kind is not argument.VAR_POSITIONAL:
                raise RamsimError(f"the function takes an {unknown('parameter', argument.name, known)}")
        try:
            value = function(**given)
        except Exception as error:  # the user's own code can raise anything
            raise RamsimError(f"the function raised {type(error).__name__}: {error}") from error
        return _finite(value, "the function returned")

    return Formula(text, value_for)


def _finite(value: object, lead: str) -> float:
    if getattr(value, "ndim", None) == 0 and hasattr(value, "item"):  # such as the result of numpy.where
        value = value.item()
    with suppress(OverflowError):
        if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
    raise RamsimError(f"{lead} {shown(value)}; expected a finite number")
