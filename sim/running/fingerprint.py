"""What two parts of a run must share, if their histories are to be joined: the code, the arithmetic and the policy."""

import hashlib
import inspect
import math
from collections.abc import Mapping
from contextlib import suppress
from functools import cache, partial
from numbers import Number
from pathlib import Path
from types import CodeType

import numpy as np

from sim import version

_SIMULATOR = ("engines", "estimates", "model", "running", "sampling")
_DEEPEST = 6  # levels of a policy's functions and data


def build() -> str:
    """The version, with a digest of the simulator's source: two checkouts can share a version number."""
    return f"{version.__version__} ({_source_digest()})"


@cache
def _source_digest() -> str:
    paths = (path for package in _SIMULATOR for path in Path(version.__file__).with_name(package).rglob("*.py"))
    sources = (path.read_bytes().replace(b"\r\n", b"\n") for path in paths)
    return _digest(b"".join(sorted(sources)))[:8]


@cache
def arithmetic() -> str:
    """A digest of how this machine rounds: the C library's functions, and numpy's sums."""
    functions = (math.exp, math.expm1, math.log, math.log1p, math.erfc, lambda x: math.pow(x, 0.37))
    values = np.array([[function(step / 997) for step in range(1, 4097)] for function in functions])
    return _digest(values.tobytes() + values.sum(axis=1).tobytes() + np.einsum("ij,ij->i", values, values).tobytes())


def policy_digest(function: object) -> str:
    """Covers a policy's code, and the functions and plain data that it refers to by name."""
    return _digest(repr(_described(function, _DEEPEST)).encode())


def _described(value: object, depth: int) -> object:
    if value is None or isinstance(value, Number | str | bytes):
        return value
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, set | frozenset):
        return sorted(repr(_described(each, depth)) for each in value)
    parts = _parts(value) if depth else []
    return type(value).__name__, [_described(part, depth - 1) for part in parts]


def _parts(value: object) -> list[object]:
    if isinstance(value, Mapping):
        return [part for item in value.items() for part in item]
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, CodeType):
        return [value.co_code, *value.co_names, *value.co_consts]
    if inspect.ismethod(value):
        return [value.__func__, value.__self__]
    if inspect.isfunction(value):
        parts = [value.__code__, value.__defaults__, value.__kwdefaults__]
        for cell in value.__closure__ or ():
            with suppress(ValueError):  # a variable that has no value yet
                parts.append(cell.cell_contents)
        return [*parts, *(value.__globals__.get(name) for name in _names(value.__code__))]
    if inspect.ismodule(value) or inspect.isclass(value):
        return [value.__name__]
    return [getattr(value, "__dict__", None), vars(type(value)).get("__call__")]


def _names(code: CodeType) -> list[str]:
    inner = (name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant))
    return [*code.co_names, *inner]


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
