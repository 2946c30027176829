"""Where the fields of a dataclass stand when its objects are held as C structs. `memory_template` fills them in.

Every field takes one 8-byte word, except a sequence, which takes two (address and length), an `Embedded[...]` object,
which stands inside its owner, and an `Annotated[list[...], N]`, whose N items stand inside their owner. A subclass has
its parent's fields first, so a pointer to the parent class may lead to it.
"""

import dataclasses
import functools
import types
import typing
from enum import Enum
from typing import Annotated, Any, NamedTuple, TypeVar

WORD = 8

_T = TypeVar("_T")
Embedded = Annotated[_T, "embedded"]
UInt64 = Annotated[int, "unsigned"]

FORMATS = {float: "d", int: "q", bool: "q", UInt64: "Q"}  # the number types, with their codes for `struct`


class Storage(Enum):
    """How a field is held in memory."""

    NUMBER = "number"
    POINTER = "pointer"  # to an object, or null for None
    EMBEDDED = "embedded"
    SPAN = "span"  # the address and the length of a sequence of numbers or pointers
    ARRAY = "array"  # a fixed count of numbers or embedded objects


class Field(NamedTuple):
    """One field of a dataclass: at which word of the object it stands, and what it holds."""

    name: str
    word: int
    storage: Storage
    content: Any  # a number type or a dataclass; for a span or an array, that of its items
    length: int = 1  # of an array

    @property
    def words(self) -> int:
        if self.storage in (Storage.EMBEDDED, Storage.ARRAY) and self.content not in FORMATS:
            return self.length * layout_of(self.content).words
        return 2 if self.storage is Storage.SPAN else self.length


class Layout:
    """Where the fields of one dataclass stand."""

    def __init__(self, cls: Any) -> None:
        self.frozen: bool = cls.__dataclass_params__.frozen
        self.fields: dict[str, Field] = {}
        self.words = 0
        hints = typing.get_type_hints(cls, include_extras=True)
        for name in (field.name for field in dataclasses.fields(cls)):
            self.fields[name] = Field(name, self.words, *_storage_of(hints[name]))
            self.words += self.fields[name].words


@functools.cache
def layout_of(cls: Any) -> Layout:
    return Layout(cls)


def _storage_of(hint: Any) -> tuple[Storage, Any, int]:
    if hint in FORMATS:
        return Storage.NUMBER, hint, 1
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is Annotated and isinstance(arguments[1], int):
        return Storage.ARRAY, typing.get_args(arguments[0])[0], arguments[1]
    if origin is Annotated:
        return Storage.EMBEDDED, arguments[0], 1
    if origin in (None, typing.Union, types.UnionType):
        return Storage.POINTER, arguments[0] if origin else hint, 1
    return Storage.SPAN, _storage_of(arguments[0])[1], 1
