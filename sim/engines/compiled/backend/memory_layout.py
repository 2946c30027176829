"""Lay out linked dataclass objects in one flat array, as C structs with pointers, for the compiled code to work on.

Every field takes one 8-byte word, except a sequence, which takes two (address and length), and an `Embedded[...]`
object, which stands inside its owner. Frozen objects come last, so that resetting a history copies only what can
change. NumPy arrays are not copied: the template points at them.
"""

import dataclasses
import functools
import operator
import struct
import types
import typing
from collections.abc import Callable, Iterator
from enum import Enum
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

WORD = 8

_T = TypeVar("_T")
Embedded = Annotated[_T, "embedded"]
UInt64 = Annotated[int, "unsigned"]


class Storage(Enum):
    """How a field is held in memory."""

    NUMBER = "number"
    POINTER = "pointer"  # to an object, or null for None
    EMBEDDED = "embedded"
    SPAN = "span"


class Field(NamedTuple):
    """One field of a dataclass: at which word of the object it stands, and what it holds."""

    name: str
    word: int
    storage: Storage
    content: Any  # float, int, bool, Bits or a dataclass; for a span, that of its items


_FORMATS = {float: "d", int: "q", bool: "q", UInt64: "Q"}


class Layout:
    """Where the fields of one dataclass stand."""

    def __init__(self, cls: Any) -> None:
        self.frozen: bool = cls.__dataclass_params__.frozen
        self.fields: dict[str, Field] = {}
        self.words = 0
        form = "="
        hints = typing.get_type_hints(cls, include_extras=True)
        for name in (field.name for field in dataclasses.fields(cls)):
            storage, content = _storage_of(hints[name])
            self.fields[name] = Field(name, self.words, storage, content)
            words = layout_of(content).words if storage is Storage.EMBEDDED else 2 if storage is Storage.SPAN else 1
            form += _FORMATS[content] if storage is Storage.NUMBER else f"{words * WORD}x"
            self.words += words
        numbers = [field.name for field in self.fields.values() if field.storage is Storage.NUMBER]
        self.links = [field for field in self.fields.values() if field.storage is not Storage.NUMBER]
        self.write_numbers = struct.Struct(form).pack_into
        self.numbers_of: Callable[[object], Any] = (
            operator.attrgetter(*numbers) if len(numbers) > 1 else lambda item: [getattr(item, n) for n in numbers]
        )


@functools.cache
def layout_of(cls: Any) -> Layout:
    return Layout(cls)


def _layout(item: Any) -> Layout:
    return layout_of(item.__class__)


def _storage_of(hint: Any) -> tuple[Storage, Any]:
    if hint in _FORMATS:
        return Storage.NUMBER, hint
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is None:
        return Storage.POINTER, hint
    if origin is Annotated:
        return Storage.EMBEDDED, arguments[0]
    return (Storage.POINTER if origin in (typing.Union, types.UnionType) else Storage.SPAN), arguments[0]


class MemoryTemplate:
    """The words of a root object and of all that it reaches, with addresses counted from the first word."""

    def __init__(self, root: object) -> None:
        self._root = root  # keeps alive the arrays that the template points at
        self._places: dict[int, int] = {}
        changing, constant = _reachable(root)
        self.changing_words = self._place(changing, 0)
        self._words = np.zeros(self._place(constant, self.changing_words), dtype=np.int64)
        self._pointers: list[int] = []
        self._targets: list[int] = []
        for item, content in changing + constant:
            if content is None:
                self._write_object(item, self._places[id(item)])
            else:
                self._write_items(item, content)
        self._pointer_words = np.array(self._pointers, dtype=np.int64)
        self._words[self._pointer_words] = np.array(self._targets, dtype=np.int64) * WORD

    def instantiate(self) -> NDArray[np.int64]:
        """A copy whose pointers lead into itself. The root stands at its start."""
        memory = self._words.copy()
        memory[self._pointer_words] += memory.ctypes.data
        return memory

    def read(self, memory: NDArray[np.int64], item: object, name: str) -> Any:
        """A number as it now stands in an instance."""
        field = _layout(item).fields[name]
        word = self._places[id(item)] + field.word
        return struct.unpack_from(_FORMATS[field.content], memory.data, word * WORD)[0]

    def _place(self, items: list[tuple[Any, Any]], word: int) -> int:
        for item, content in items:
            if content is None:
                word += self._place_object(item, word)
            else:
                self._places[id(item)] = word
                word += len(item)
        return word

    def _place_object(self, item: object, word: int) -> int:
        self._places[id(item)] = word
        layout = _layout(item)
        for field in layout.links:
            if field.storage is Storage.EMBEDDED:
                self._place_object(getattr(item, field.name), word + field.word)
        return layout.words

    def _write_object(self, item: object, start: int) -> None:
        layout = _layout(item)
        layout.write_numbers(self._words.data, start * WORD, *layout.numbers_of(item))
        for name, word, storage, _ in layout.links:
            value = getattr(item, name)
            if storage is Storage.EMBEDDED:
                self._write_object(value, start + word)
            elif storage is Storage.SPAN:
                self._write_span(value, start + word)
            elif value is not None:
                self._point(start + word, value)

    def _write_span(self, items: Any, word: int) -> None:
        if isinstance(items, np.ndarray):
            self._words[word : word + 2] = items.ctypes.data, items.size
        elif items:
            self._point(word, items)
            self._words[word + 1] = len(items)

    def _write_items(self, items: Any, content: Any) -> None:
        start = self._places[id(items)]
        if content in _FORMATS:
            struct.pack_into(f"={len(items)}{_FORMATS[content]}", self._words.data, start * WORD, *items)
        else:
            for word, item in enumerate(items, start):
                self._point(word, item)

    def _point(self, word: int, target: object) -> None:
        self._pointers.append(word)
        self._targets.append(self._places[id(target)])


def _reachable(root: object) -> tuple[list[tuple[Any, Any]], list[tuple[Any, Any]]]:
    """The changing and the constant (object, None) and (sequence, type of its items) that need a place of their own.

    The walk is depth first, so that a unit's modes and orders land beside it in memory.
    """
    found: list[tuple[Any, Any, bool]] = []
    seen: set[int] = set()
    embedded: set[int] = set()
    stack: list[tuple[Any, Any, bool]] = [(root, None, False)]
    while stack:
        item, content, frozen = stack.pop()
        if id(item) in seen:
            continue
        seen.add(id(item))
        if content is None:
            frozen = item is not root and _layout(item).frozen
            stack.extend(_linked(item, frozen, embedded))
        elif content not in _FORMATS:
            stack.extend((member, None, False) for member in reversed(item))
        found.append((item, content, frozen))
    found = [entry for entry in found if id(entry[0]) not in embedded]
    return [entry[:2] for entry in found if not entry[2]], [entry[:2] for entry in found if entry[2]]


def _linked(item: object, frozen: bool, embedded: set[int]) -> Iterator[tuple[Any, Any, bool]]:
    for name, _, storage, content in reversed(_layout(item).links):
        value = getattr(item, name)
        if storage is Storage.SPAN:
            if not isinstance(value, np.ndarray) and value:
                yield value, content, frozen
        elif value is not None:
            if storage is Storage.EMBEDDED:
                embedded.add(id(value))
            yield value, None, frozen
