"""The types of the values in a file: numbers with their ranges, times, names, lists and one-key choices."""

import math
import numbers
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Generic, TypeVar, get_args

from pydantic import GetCoreSchemaHandler, GetPydanticSchema, TypeAdapter
from pydantic_core import CoreSchema, core_schema

from sim.model.errors import Problem, shown, unknown
from sim.model.expressions import ExpressionError, parse
from sim.model.parameters import Scope
from sim.model.schema_model import Deferred, FrozenDict, SchemaModel, refuse

T = TypeVar("T")
Read = TypeVar("Read")
Written = TypeVar("Written")

MAX_WHOLE_NUMBER = 10**9
MAX_SUMMED = 1e50  # for what is added up: the cubes in an interval's formula must stay finite
MAX_NAME_LENGTH = 200


class Converted(Generic[Read, Written]):
    """Tells type checkers that a field is given as one type ("10 y") and read as another (87600.0)."""

    if TYPE_CHECKING:

        def __get__(self, instance: object, owner: object) -> Read: ...
        def __set__(self, instance: object, value: Written) -> None: ...


class Reader:
    """An annotation that validates a field by `read`, in place of the field's type."""

    def read(self, value: Any, scope: Scope | None) -> Any:
        raise NotImplementedError

    def schema(self) -> dict[str, Any]:
        """JSON Schema. {"$use": NAME} stands for a reference to a shared definition."""
        raise NotImplementedError

    def __get_pydantic_core_schema__(self, source: object, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(self._validate)

    def _validate(self, value: Any, info: core_schema.ValidationInfo) -> Any:
        try:
            return self.read(value, info.context)
        except ValueError as error:
            if info.context is not None and type(error) is ValueError:
                info.context.count_mistake(error)
            raise

    def __get_pydantic_json_schema__(self, schema: object, handler: object) -> dict[str, Any]:
        return self.schema()


@dataclass(frozen=True)
class Numeric(Reader):
    """Reads a number in a range. `dimensions` are the powers of time that it may have: 1 for a time, −1 for a rate."""

    expected: str
    low: float = -sys.float_info.max
    high: float = sys.float_info.max
    positive: bool = False
    whole: bool = False
    dimensions: tuple[int, ...] = (0,)

    def read(self, value: Any, scope: Scope | None) -> Any:
        if isinstance(value, str):
            return self._read_text(value, scope)
        if type(value) not in (float, int) and (isinstance(value, bool) or not isinstance(value, numbers.Real)):
            raise self._refusal(value)
        return self._in_range(value, value)

    def _read_text(self, text: str, scope: Scope | None) -> Any:
        try:
            expression = parse(text)
            if scope is None and expression.names:
                return Deferred(text)
            number, dimension = (scope or Scope("h")).evaluate(text)
        except ExpressionError as error:
            raise self._refusal(text, f": {error}") from None
        if dimension is not None and dimension not in self.dimensions:
            kind = {1.0: "a time", -1.0: "a rate"}.get(dimension, "a power of time")
            raise self._refusal(text, f", which is {kind}")
        if scope is None and expression.has_units and number > 0:
            return Deferred(text)
        return self._in_range(number, text)

    def _in_range(self, number: float, written: object) -> float:
        if self.low <= number <= self.high and (number > 0 or not self.positive):
            if not self.whole:
                return float(number)
            if math.isclose(number, round(number), rel_tol=1e-12, abs_tol=1e-12):
                return round(number)
        if self.whole and number > MAX_WHOLE_NUMBER:
            raise self._refusal(written, f", which is above the limit of {MAX_WHOLE_NUMBER:,}")
        if self.high == MAX_SUMMED < number < math.inf:
            raise self._refusal(written, f", which is above the limit of {MAX_SUMMED:g}")
        raise self._refusal(written, f" = {shown(number)}" if isinstance(written, str) and "$" in written else "")

    def _refusal(self, value: object, remark: str = "") -> ValueError:
        return ValueError(f"expected {self.expected}, got {shown(value)}{remark}")

    def schema(self) -> dict[str, Any]:
        number: dict[str, Any] = {"type": "integer" if self.whole else "number"}
        if self.positive:
            number["exclusiveMinimum"] = 0
        elif self.low > -MAX_WHOLE_NUMBER:
            number["minimum"] = self.low
        if self.high < MAX_WHOLE_NUMBER:
            number["maximum"] = self.high
        return {"anyOf": [number, {"$use": "expression"}]}


@dataclass(frozen=True)
class Naming(Reader):
    """A name. With a `kind`, it must be one that the document defines."""

    kind: str | None = None

    def read(self, value: Any, scope: Scope | None) -> str:
        name = str(value) if type(value) is int and abs(value) < 10**30 else value
        if not isinstance(name, str) or not name.strip() or len(name) > MAX_NAME_LENGTH or _has_controls(name):
            raise ValueError(f"expected a name (one line of up to {MAX_NAME_LENGTH} characters), got {shown(value)}")
        if scope and self.kind and self.kind in scope.names and name not in scope.names[self.kind]:
            raise ValueError(scope.unknown(self.kind, name, scope.names[self.kind]))
        return name

    def schema(self) -> dict[str, Any]:
        return {"type": ["string", "integer"]}


def _has_controls(text: str) -> bool:
    return not text.isprintable() and any(c < " " or "\x7f" <= c <= "\x9f" or "\ud800" <= c <= "\udfff" for c in text)


class Prose(Reader):
    """Reads free text."""

    def read(self, value: Any, scope: Scope | None) -> str:
        text = shown(value) if type(value) is int or (type(value) is float and math.isfinite(value)) else value
        if not isinstance(text, str) or _has_controls("".join(text.split())):
            raise ValueError(f"expected text without control characters, got {shown(value)}")
        return text

    def schema(self) -> dict[str, Any]:
        return {"type": ["string", "number"]}


class Switch(Reader):
    """Reads true or false."""

    def read(self, value: Any, scope: Scope | None) -> bool:
        if not isinstance(value, bool):
            raise ValueError(f"expected true or false, got {shown(value)}")
        return value

    def schema(self) -> dict[str, Any]:
        return {"type": "boolean"}


@dataclass(frozen=True)
class Choice(Reader):
    """One of several parts, told apart by the one key that it stands under; or a bare value."""

    name: str
    kinds: Callable[[], Sequence[type[SchemaModel]]]  # a function, since blocks contain blocks
    read_bare: Callable[[Any, Scope | None], Any]

    @cached_property
    def by_tag(self) -> dict[str, type[SchemaModel]]:
        return {kind.tag: kind for kind in self.kinds() if kind.tag}

    @cached_property
    def _adapters(self) -> dict[str, TypeAdapter[Any]]:
        return {}

    def read(self, value: Any, scope: Scope | None) -> Any:
        if not isinstance(value, dict):
            return value if isinstance(value, tuple(self.kinds())) else self.read_bare(value, scope)
        if len(value) != 1:
            raise ValueError(f"expected exactly one of the keys {', '.join(self.by_tag)}, got {shown(value)}")
        (tag,) = value
        if tag not in self.by_tag:
            refuse([Problem((str(tag),), unknown(self.name, tag, self.by_tag))])
        kind = self.by_tag[tag]
        if tag not in self._adapters:
            body = kind.model_fields[kind.sole_key].rebuild_annotation() if kind.sole_key else kind
            self._adapters[tag] = TypeAdapter(dict[str, body])  # type: ignore[valid-type]
        part = self._adapters[tag].validate_python(value, context=scope)[tag]
        return kind.model_construct(**{kind.sole_key: part}) if kind.sole_key else part

    def schema(self) -> dict[str, Any]:
        return {"$use": self.name}


def _as_list(value: Any) -> object:
    if hasattr(value, "tolist"):  # numpy and pandas
        value = value.tolist()
    if isinstance(value, str | bytes) or not isinstance(value, Sequence):
        raise ValueError(f"expected a list such as [a, b], got {shown(value)}")
    return tuple(value)


def _tuple_schema(item: object, handler: GetCoreSchemaHandler) -> CoreSchema:
    items = core_schema.tuple_schema([handler.generate_schema(item)], variadic_item_index=0)
    return core_schema.no_info_before_validator_function(_as_list, items)


def _mapping_schema(source: object, handler: GetCoreSchemaHandler) -> CoreSchema:
    entries = core_schema.dict_schema(handler.generate_schema(Name), handler.generate_schema(get_args(source)[1]))
    return core_schema.no_info_after_validator_function(FrozenDict, entries)


def list_of(item: object) -> GetPydanticSchema:
    return GetPydanticSchema(lambda _, handler: _tuple_schema(item, handler))


Items = Annotated[Sequence[T], GetPydanticSchema(lambda source, handler: _tuple_schema(get_args(source)[0], handler))]
Named = Annotated[Mapping[str, T], GetPydanticSchema(_mapping_schema)]

Real = Converted[float, float | str]
MaybeReal = Converted[float | None, float | str | None]
Whole = Converted[int, int | str]
MaybeWhole = Converted[int | None, int | str | None]
Reals = Converted[tuple[float, ...], Sequence[float | str]]
MaybeReals = Converted[tuple[float, ...] | None, Sequence[float | str] | None]

NUMBER = Numeric("a finite number")
QUANTITY = Numeric("a finite number or a time", dimensions=(0, 1, -1))
AMOUNT = Numeric("a number of 0 or more", low=0, high=MAX_SUMMED)
POSITIVE = Numeric("a number above 0", positive=True)
SHARE = Numeric("a number from 0 to 1", low=0, high=1)
TIME = Numeric("a time of 0 or more", low=0, dimensions=(0, 1))
POSITIVE_TIME = Numeric("a time above 0", positive=True, dimensions=(0, 1))
HORIZON = Numeric("a time above 0", positive=True, high=MAX_SUMMED, dimensions=(0, 1))
RATE = Numeric("a rate of 0 or more", low=0, dimensions=(0, -1))
POSITIVE_RATE = Numeric("a rate above 0", positive=True, dimensions=(0, -1))
INTEGER = Numeric("a whole number", low=-MAX_WHOLE_NUMBER, high=MAX_WHOLE_NUMBER, whole=True)
COUNT = Numeric("a whole number of 0 or more", low=0, high=MAX_WHOLE_NUMBER, whole=True)
POSITIVE_COUNT = Numeric("a whole number of 1 or more", low=1, high=MAX_WHOLE_NUMBER, whole=True)

Number = Annotated[Real, NUMBER]
Amount = Annotated[Real, AMOUNT]
Positive = Annotated[Real, POSITIVE]
Share = Annotated[Real, SHARE]
Time = Annotated[Real, TIME]
PositiveTime = Annotated[Real, POSITIVE_TIME]
Rate = Annotated[Real, RATE]
PositiveRate = Annotated[Real, POSITIVE_RATE]
Count = Annotated[Whole, COUNT]
PositiveCount = Annotated[Whole, POSITIVE_COUNT]
MaybeTime = Annotated[MaybeReal, TIME]
MaybePositiveTime = Annotated[MaybeReal, POSITIVE_TIME]
MaybeRate = Annotated[MaybeReal, RATE]
MaybeCount = Annotated[MaybeWhole, COUNT]
Flag = Annotated[bool, Switch()]
Name = Annotated[str, Naming()]
MaybeName = Annotated[str | None, Naming()]
MaybeText = Annotated[str | None, Prose()]
