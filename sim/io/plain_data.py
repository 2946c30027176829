"""Dataclasses as strict JSON data, and back again by their type annotations. Nothing in the data is ever run."""

import base64
import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, cast, get_args, get_origin, get_type_hints

import numpy as np

from sim.io.loading import load
from sim.model.errors import shown
from sim.model.scenario import Scenario
from sim.notices import Notice

T = TypeVar("T")

NOT_SAVED = {"saved": False}  # the metadata of a field that `to_data` leaves out

_type_hints = cache(get_type_hints)


def to_data(value: Any) -> Any:
    """JSON data for a value. An object's own `to_dict` is used, and a number that is not finite becomes None."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Notice):
        return {"code": value.code, "text": value.text}
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if is_dataclass(value):
        return {each.name: to_data(getattr(value, each.name)) for each in fields(value) if each.metadata != NOT_SAVED}
    if isinstance(value, Mapping):
        return {key: to_data(each) for key, each in value.items()}
    if isinstance(value, np.ndarray):  # in base 64: exact, and far quicker than decimals
        return {"type": value.dtype.str, "shape": value.shape, "bytes": base64.b64encode(value.tobytes()).decode()}
    return list(map(to_data, value)) if isinstance(value, list | tuple) else value


def from_data(kind: type[T], data: Any, **given: object) -> T:
    """The dataclass that `to_data` wrote, with the fields `given` as they are. A field with a default may be missing.

    Raises:
        KeyError, TypeError, ValueError: if the data do not fit the annotations.
    """
    hints, saved = _type_hints(cast(Any, kind)), _checked(data, Mapping)
    names = [each.name for each in fields(cast(Any, kind)) if each.name in saved and each.name not in given]
    return kind(**{name: value_from(hints[name], saved[name]) for name in names}, **given)


def value_from(hint: Any, data: Any) -> Any:
    """The value of the type `hint` that `to_data` wrote. None in place of a float is infinity."""
    origin, arguments = get_origin(hint) or hint, get_args(hint)
    if origin in (Union, UnionType):
        kinds = [each for each in arguments if each is not NoneType]
        return value_from(kinds[0], data) if data is not None and len(kinds) == 1 else data
    if origin in (Mapping, dict):
        return {key: value_from(arguments[1], each) for key, each in _checked(data, Mapping).items()}
    if origin in (Sequence, tuple, list):
        return tuple(value_from(arguments[0], each) for each in _checked(data, list | tuple))
    if origin is np.ndarray:
        return np.frombuffer(base64.b64decode(data["bytes"]), data["type"]).reshape(data["shape"]).copy()
    if hint is Scenario:
        return load(_checked(data, Mapping))
    if hint is Notice:
        return Notice(_checked(data["code"], str), _checked(data["text"], str))
    if hint is float:
        return math.inf if data is None else _checked(data, int | float)
    if origin is Literal and data not in arguments:
        raise ValueError(f"{shown(data)} is not one of {', '.join(arguments)}")
    if is_dataclass(hint) and hasattr(hint, "from_dict"):
        return hint.from_dict(_checked(data, Mapping))
    if is_dataclass(hint):
        return from_data(cast(Any, hint), data)
    return _checked(data, hint) if hint in (str, int, bool) else data


def _checked(data: Any, kind: Any) -> Any:
    if not isinstance(data, kind):
        raise TypeError(f"{shown(data)} is a value of the wrong kind")
    return data
