"""Arithmetic on numbers, times and `$parameters`. It is parsed here and never given to Python.

sum = product {(+|-) product}      product = signed {(*|/) signed | / UNIT}      signed = {+|-} power
power = atom [** signed]           atom = (NUMBER | $NAME | "(" sum ")" | call) [UNIT]
call = FUNCTION "(" sum {"," sum} ")", only where the caller supplies functions
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "wk": 604_800, "mo": 2_628_000, "y": 31_536_000}
PARAMETER_NAME = r"[^\W\d]\w*"
MAX_LENGTH = 2000
MAX_NESTING = 40

_TOKEN = re.compile(rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|\${PARAMETER_NAME}|\*\*|\w+|\S")


class ExpressionError(ValueError):
    """The text is no expression, or has no value."""


class Quantity(NamedTuple):
    """A number with its dimension."""

    value: float
    dimension: float | None  # the power of time: 1 for "3 d", -1 for "2/y", 0 for a plain number; None if unknown


@dataclass(frozen=True, slots=True)
class Function:
    """An operator or a function that an expression may use."""

    name: str
    arguments: int
    compute: Callable[..., float]

    def of(self, values: list[float]) -> float:
        try:
            return float(self.compute(*values))
        except (ArithmeticError, ValueError):
            listed = ", ".join(f"{value:g}" for value in values)
            raise ExpressionError(f"{self.name}({listed}) is no finite real number") from None


@dataclass(frozen=True, slots=True)
class Expression:
    """A parsed expression."""

    steps: tuple[float | str | Function, ...]  # in postfix order
    names: tuple[str, ...]
    has_units: bool

    def evaluate(self, parameters: Mapping[str, Quantity], time_unit: str) -> Quantity:
        """The value, with times in `time_unit`."""
        stack: list[Quantity] = []
        for step in self.steps:
            if isinstance(step, float):
                stack.append(Quantity(step, 0))
            elif isinstance(step, Function):
                stack[-step.arguments :] = [Quantity(step.of([each.value for each in stack[-step.arguments :]]), 0)]
            elif step[0] == "$":
                stack.append(parameters[step[1:]])
            elif step in SECONDS:
                stack.append(_in_unit(stack.pop(), step, time_unit))
            else:
                right = stack.pop()
                stack.append(_apply(step, stack.pop(), right))
            if not math.isfinite(stack[-1].value):
                raise ExpressionError("it is too large")
        # A plain number may stand for a time or a rate, so arithmetic on a time parameter can mean anything.
        if len(self.steps) > 1 and any(parameters[name].dimension != 0 for name in self.names):
            return Quantity(stack[0].value, None)
        return stack[0]


def _in_unit(amount: Quantity, unit: str, time_unit: str) -> Quantity:
    if amount.dimension:
        raise ExpressionError(f"what stands before {unit!r} has a unit already")
    return Quantity(amount.value if unit == time_unit else amount.value * SECONDS[unit] / SECONDS[time_unit], 1)


def _apply(operator: str, left: Quantity, right: Quantity) -> Quantity:
    a, b = float(left.value), float(right.value)
    p, q = left.dimension or 0, right.dimension or 0
    if operator in "+-":
        if p and q and p != q:
            raise ExpressionError("it adds quantities of different kinds")
        return Quantity(a + b if operator == "+" else a - b, p or q)
    if operator == "*":
        return Quantity(a * b, p + q)
    if operator == "/":
        if b == 0:
            raise ExpressionError("it divides by 0")
        return Quantity(a / b, p - q)
    try:
        return Quantity(math.pow(a, b), p * b)
    except (OverflowError, ValueError):
        raise ExpressionError(f"{a:g} to the power {b:g} is no finite real number") from None


@lru_cache(maxsize=4096)
def parse(text: str, functions: tuple[Function, ...] = ()) -> Expression:
    if len(text) > MAX_LENGTH:
        raise ExpressionError(f"it is longer than {MAX_LENGTH} characters")
    steps = _Parser(text, functions).steps()
    names = dict.fromkeys(step[1:] for step in steps if isinstance(step, str) and step[0] == "$")
    return Expression(steps, tuple(names), any(step in SECONDS for step in steps))


def _with_plain_digits(text: str) -> str:
    """Persian and Arabic digits and their decimal mark as 0 to 9 and a point, except in a parameter's name."""
    return re.sub(r"(\$\w+)|(\d)|٫", lambda match: match[1] or (str(int(match[2])) if match[2] else "."), text)


class _Parser:
    """A recursive-descent parser, which turns text into steps in postfix order."""

    def __init__(self, text: str, functions: tuple[Function, ...]) -> None:
        self._functions = {function.name: function for function in functions}
        self._tokens: list[str] = ["", *reversed(_TOKEN.findall(_with_plain_digits(text)))]
        self._steps: list[float | str | Function] = []
        self._depth = 0

    def steps(self) -> tuple[float | str | Function, ...]:
        self._sum()
        if token := self._tokens[-1]:
            if token.isalpha():
                raise ExpressionError(f"{token!r} is not a time unit ({', '.join(SECONDS)})")
            hints = {"^": "; write a power as **", ",": "; write a decimal point, and no thousands separator"}
            raise ExpressionError(f"{token!r} cannot stand there{hints.get(token, '')}")
        return tuple(self._steps)

    def _take(self, *wanted: str) -> str | None:
        return self._tokens.pop() if self._tokens[-1] in wanted else None

    def _sum(self) -> None:
        self._product()
        while operator := self._take("+", "-"):
            self._product()
            self._steps.append(operator)

    def _product(self) -> None:
        self._signed()
        while operator := self._take("*", "/"):
            if operator == "/" and not self._call_follows() and (unit := self._take(*SECONDS)):
                self._steps += [1.0, unit]
            else:
                self._signed()
            self._steps.append(operator)

    def _signed(self) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise ExpressionError(f"it nests more than {MAX_NESTING} deep")
        if sign := self._take("+", "-"):
            self._steps.append(0.0)
            self._signed()
            self._steps.append(sign)
        else:
            self._atom()
            if self._take("**"):
                self._signed()
                self._steps.append("**")
        self._depth -= 1

    def _atom(self) -> None:
        is_call, token = self._call_follows(), self._tokens.pop()
        if is_call:
            self._call(token)
        elif token == "(":
            self._sum()
            if not self._take(")"):
                raise ExpressionError("a ')' is missing")
        elif len(token) > 1 and token[0] == "$":
            self._steps.append(token)
        elif re.match(r"\.?[0-9]", token):
            self._steps.append(float(token))
        elif not token:
            raise ExpressionError("it ends where a number should follow")
        else:
            raise ExpressionError(f"{token!r} is neither a number nor a $parameter")
        if unit := self._take(*SECONDS):
            self._steps.append(unit)

    def _call_follows(self) -> bool:
        return bool(self._functions) and self._tokens[-1].isidentifier() and self._tokens[-2] == "("

    def _call(self, name: str) -> None:
        if name not in self._functions:
            raise ExpressionError(f"{name!r} is not a function ({', '.join(self._functions)})")
        function, given = self._functions[name], 0
        while self._take("," if given else "("):
            self._sum()
            given += 1
        if not self._take(")"):
            raise ExpressionError("a ')' is missing")
        if given != function.arguments:
            raise ExpressionError(f"the number of values for {name} is {given}; expected {function.arguments}")
        self._steps.append(function)
