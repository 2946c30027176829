"""What the kernel asks of the processor directly. `intrinsics` gives these their compiled form."""

import struct
from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast

_Item = TypeVar("_Item")
_Function = TypeVar("_Function", bound=Callable[..., Any])


def version_of(function: Callable[..., Any], cls: type) -> Callable[[_Function], _Function]:
    """Have compiled code call the decorated function in place of `function` where the first argument is a `cls`."""

    def register(version: _Function) -> _Function:
        function.__dict__.setdefault("versions", {})[cls] = version
        return version

    return register


def as_item_of(items: Sequence[_Item], item: Any) -> _Item:
    """The item, as of the class that the sequence holds."""
    return cast(_Item, item)


def bits_of(number: float) -> int:
    return int(struct.unpack("q", struct.pack("d", number))[0])


def float_of(bits: int) -> float:
    return float(struct.unpack("d", struct.pack("q", bits))[0])


def trailing_zeros(bits: int) -> int:
    """The position of the lowest bit that is set. There must be one."""
    return (bits & -bits).bit_length() - 1


def read_shared(items: Sequence[int], position: int) -> int:
    """Read an item that another thread may change."""
    return items[position]


def choose(condition: bool, if_so: int, if_not: int) -> int:
    """Pick one of two numbers without a branch, for a condition that cannot be predicted."""
    return if_so if condition else if_not


def copy_words(target: list[int], source: list[int]) -> None:
    target[: len(source)] = source


def prefetch(item: object, word: int) -> None:
    """Start loading one word, counted from the start of an object, into the processor's cache. None is harmless."""


def prefetch_item(items: Sequence[object], position: int) -> None:
    """Start loading one item of a sequence into the processor's cache."""
