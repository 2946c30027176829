"""The base of every class that mirrors a mapping in a file, and the way from pydantic's errors to ours."""

import inspect
import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from inspect import Parameter
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, NoReturn, Self, TypeVar, dataclass_transform

from pydantic import BaseModel, ConfigDict, Field, PrivateAttr, ValidationError, ValidationInfo, model_validator
from pydantic._internal._model_construction import ModelMetaclass
from pydantic_core import ErrorDetails, InitErrorDetails, PydanticCustomError

from sim.model.errors import MAX_PROBLEMS_SHOWN, KeyPath, Problem, ScenarioError, nearest, shown, unknown
from sim.model.parameters import AlreadyReported, Scope

MAX_DEPTH = 200
MAX_VALUES = 3_000_000
MAX_LEVELS = 30_000_000  # the depths of all values added up, since the path to each is kept with its line

P = TypeVar("P", bound="SchemaModel")
V = TypeVar("V")


class Deferred(str):
    """A time or an expression in a part that belongs to no scenario yet, so has no value."""

    __slots__ = ()


class FrozenDict(dict[str, V]):
    """A dict that cannot be changed, and so can be hashed."""

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise TypeError("this mapping cannot be changed")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def optional(default: object, description: str | None = None) -> Any:
    """The field of a key that may be left out."""
    if isinstance(default, FrozenDict):
        return Field(default_factory=FrozenDict, description=description)
    return Field(default=default, description=description)


class _Stray(NamedTuple):
    """Stands in for the value of an unknown key, to carry the right keys to the error."""

    known: tuple[str, ...]


@dataclass_transform(kw_only_default=True, field_specifiers=(Field, PrivateAttr))  # mypy does not inherit pydantic's
class _BriefHelp(ModelMetaclass):
    """Makes `help` and editors show a class's own keys and methods, without all that it inherits from pydantic."""

    def __dir__(cls) -> list[str]:
        names = (name for name in super().__dir__() if not name.startswith(("_", "model_")))
        own = (name for name in names if name not in vars(BaseModel))
        return [name for name in own if inspect.isfunction(member := getattr(cls, name)) or type(member) is property]

    @property
    def __signature__(cls: Any) -> inspect.Signature:
        """The keys and their defaults."""
        parameters = []
        for key, field in cls.model_fields.items():
            place = Parameter.POSITIONAL_OR_KEYWORD if key == cls.sole_key else Parameter.KEYWORD_ONLY
            default = Parameter.empty if field.is_required() else field.get_default(call_default_factory=True)
            parameters.append(Parameter(key, place, default=default))
        return inspect.Signature(parameters)

    @__signature__.setter
    def __signature__(cls, signature: object) -> None:
        """Pydantic sets one that lists validators as types, and only once the class has been used."""


class SchemaModel(BaseModel, metaclass=_BriefHelp):
    """An immutable, validated mapping of a file, whose fields are its keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    tag: ClassVar[str | None] = None  # the key that it stands under, as in {weibull: ...}
    sole_key: ClassVar[str | None] = None  # the one field, if the file gives its value bare, as in {series: [...]}

    if not TYPE_CHECKING:  # type checkers derive each class's signature from its fields

        def __init__(self, /, *values, **keys):
            if values and (len(values) > 1 or not self.sole_key or self.sole_key in keys):
                raise TypeError(f"{type(self).__name__} takes its values by keyword")
            self._fill({self.sole_key: values[0], **keys} if values else keys)

        __init__.__pydantic_base_init__ = True  # else pydantic calls it for nested parts, without the scope

        @classmethod
        def model_validate(cls, obj, **options):
            return obj if isinstance(obj, cls) else cls(**obj)

        def model_copy(self, *, update=None, deep=False):
            return type(self)(**{**self._given(), **(update or {})})

    def _fill(self, keys: dict[str, Any]) -> None:
        try:
            self.__pydantic_validator__.validate_python(keys, self_instance=self)
        except ValidationError as error:
            raise ScenarioError(problems_of(error, (type(self).__name__,))) from None

    def _given(self) -> dict[str, Any]:
        return {key: value for key, value in self.__dict__.items() if key in self.model_fields_set}

    def _problems(self) -> Iterable[Problem]:
        """Mistakes that involve several keys. It is asked once each key is valid and has its value."""
        return ()

    def _complete(self) -> None:
        """Fill in the fields that follow from the others."""

    @model_validator(mode="before")
    @classmethod
    def _sort_keys(cls, data: object) -> object:
        if not isinstance(data, dict):
            return data
        known, omissible = keys_of(cls)
        return {
            key: value if key in known else _Stray(known)
            for key, value in data.items()
            if value is not None or key not in omissible
        }

    @model_validator(mode="after")
    def _check(self, info: ValidationInfo) -> Self:
        if info.context is not None or not is_deferred(tuple(self.__dict__.values())):
            if problems := list(self._problems()):
                refuse(problems)
            self._complete()
        return self

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        return iter(self._given().items())

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.__dict__ == other.__dict__

    def __hash__(self) -> int:
        return hash((type(self), *self.__dict__.values()))


@cache
def keys_of(kind: type[SchemaModel]) -> tuple[tuple[str, ...], frozenset[str]]:
    """All keys, and those for which an empty value is the same as leaving the key out."""
    fields = kind.model_fields
    omissible = (key for key, field in fields.items() if field.default_factory or field.default in (None, ()))
    return tuple(fields), frozenset(omissible)


def is_deferred(value: object) -> bool:
    return isinstance(value, Deferred) or (isinstance(value, tuple) and any(map(is_deferred, value)))


def refuse(problems: Iterable[Problem]) -> NoReturn:
    """Fail inside a validator, with paths that lead on from the value being validated."""
    details = [
        InitErrorDetails(type=PydanticCustomError("refused", "{text}", {"text": p.message}), loc=p.path, input=None)
        for p in problems
    ]
    raise ValidationError.from_exception_data("part", details)


def validate(kind: type[P], data: object, scope: Scope, into: P | None = None) -> P:
    """Make a part from plain data, with every time and expression worked out, or report all its mistakes."""
    try:
        part: P = kind.__pydantic_validator__.validate_python(data, context=scope, self_instance=into)
    except ValidationError as error:
        raise ScenarioError(problems_of(error)) from None
    return part


def problems_of(error: ValidationError, prefix: KeyPath = ()) -> list[Problem]:
    details = error.errors(include_url=False)
    misspelt = {
        (*detail["loc"][:-1], nearest(str(detail["loc"][-1]), detail["input"].known))
        for detail in details[: 10 * MAX_PROBLEMS_SHOWN]
        if isinstance(detail["input"], _Stray)
    }
    return [
        Problem((*prefix, *(step for step in detail["loc"] if step != "[key]")), _message(detail))
        for detail in details
        if not isinstance(detail.get("ctx", {}).get("error"), AlreadyReported)
        and not (detail["type"] == "missing" and detail["loc"] in misspelt)
    ]


def _message(detail: ErrorDetails) -> str:
    kind, value = detail["type"], detail["input"]
    if isinstance(value, _Stray):
        return unknown("key", detail["loc"][-1], value.known)
    if kind == "missing":
        return "this key is required, but missing"
    if kind == "refused":
        return detail["msg"]
    if kind == "value_error":
        return str(detail["ctx"]["error"])
    if kind in ("model_type", "dict_type"):
        hint = "; write {} to take the defaults" if value is None else ""
        return f"expected a mapping of keys to values, got {shown(value)}{hint}"
    return f"{detail['msg'].replace('Input should be', 'expected')}, got {shown(value)}"


def plain(value: object) -> Any:
    """A copy made of dicts, lists, text and numbers, with each part as a file would write it."""
    budget = MAX_VALUES

    def copy(item: Any, depth: int) -> Any:
        nonlocal budget
        budget -= 1
        if budget < 0 or depth > MAX_DEPTH:
            reason = f"has more than {MAX_VALUES:,} values" if budget < 0 else f"nests more than {MAX_DEPTH} deep"
            raise ScenarioError([Problem((), f"the data {reason}")])
        if item is None or type(item) in (float, int, str, bool):
            return item
        if isinstance(item, SchemaModel):
            body = getattr(item, item.sole_key) if item.sole_key else item._given()
            return copy({item.tag: body} if item.tag else body, depth)
        if isinstance(item, Mapping):
            return {str(key): copy(inner, depth + 1) for key, inner in item.items()}
        if isinstance(item, str):
            return str(item)
        if isinstance(item, Sequence) and not isinstance(item, bytes):
            return [copy(inner, depth + 1) for inner in item]
        if hasattr(item, "tolist"):  # numpy and pandas
            return copy(item.tolist(), depth + 1)
        return float(item) if isinstance(item, numbers.Real) else item

    return copy(value, 0)
