"""Copy linked dataclass objects into one flat array of words, for the compiled code to work on.

Objects stand in the order of a depth-first walk along their fields, so a unit's modes and orders land beside it. Frozen
objects and their lists come last, so that resetting a history copies only what can change. An embedded object follows
its owner. NumPy arrays are not copied: the template points at them.
"""

import functools
import struct
from array import array
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.engines.compiled.backend.memory_layout import FORMATS, WORD, Storage, layout_of

_NUMBER, _POINTER = b"\0", b"\1"  # marks, one for each word


class MemoryTemplate:
    """The words of a root object and of all that it reaches, with addresses counted from the first word."""

    def __init__(self, root: object) -> None:
        self._root = root  # keeps alive the arrays that the template points at, and so keeps every id valid
        pieces, words, marks, embedded = _walk(root)
        ids, sizes = np.fromiter(pieces, np.int64), np.fromiter(pieces.values(), np.int64)
        is_changing, sizes = sizes > 0, abs(sizes)
        inner_ids, owner_ids, distances = np.frombuffer(embedded, np.int64).reshape(-1, 3).T

        # An embedded object that a pointer reached has also been written alone. That copy goes.
        find, kept = _finder(ids), np.ones(len(ids), np.bool_)
        nearest, owners = find(inner_ids), find(owner_ids)
        kept[nearest[ids[nearest] == inner_ids]] = False

        # The changing pieces close up, and the constant ones follow them.
        changing, constant = kept & is_changing, kept & ~is_changing
        self.changing_words = int(sizes.dot(changing))
        ends = np.where(changing, (sizes * changing).cumsum(), (sizes * constant).cumsum() + self.changing_words)
        starts = ends - sizes
        self._ids = np.concatenate([ids[kept], inner_ids[kept[owners]]])
        self._starts = np.concatenate([starts[kept], (starts[owners] + distances)[kept[owners]]])
        self._find = _finder(self._ids)

        masks = changing.repeat(sizes), constant.repeat(sizes)
        self._parts = [np.frombuffer(words, np.int64)[mask] for mask in masks]
        pointers = []
        for part, mask, first in zip(self._parts, masks, (0, self.changing_words), strict=True):
            places = (np.frombuffer(marks, np.bool_)[mask] & (part < 0)).nonzero()[0]
            part[places] = self._starts[self._find(-part[places])] * WORD
            pointers.append(places + first)
        self._pointers = np.concatenate(pointers)

    def instantiate(self) -> NDArray[np.int64]:
        """A copy whose pointers lead into itself. The root stands at its start."""
        memory: NDArray[np.int64] = np.concatenate(self._parts)
        memory[self._pointers] += memory.ctypes.data
        return memory

    def read(self, memory: NDArray[np.int64], item: Any, name: str) -> Any:
        """A number as it now stands in an instance."""
        field, position = layout_of(item.__class__).fields[name], self._find(id(item))
        if self._ids[position] != id(item):
            raise KeyError(f"this {item.__class__.__name__} is not in the template")
        return struct.unpack_from(FORMATS[field.content], memory.data, (self._starts[position] + field.word) * WORD)[0]


def _finder(ids: NDArray[np.int64]) -> Callable[[Any], Any]:
    """A function that gives the first position in `ids` of each id, or some position for one that is absent."""
    order = ids.argsort(kind="stable")
    ascending = ids[order]
    return lambda wanted: order.take(ascending.searchsorted(wanted), mode="clip")


def _walk(root: object) -> tuple[dict[int, int], bytearray, bytearray, bytearray]:
    """Write the pieces, which are the objects and lists, one after another as they are met.

    A pointer is written as minus the id of its target. Null and the addresses of arrays are final, and not negative.

    Returns:
        By id, the size of each piece in words, which is negative for a constant one; the words; their marks; and for
        each embedded object its id, its owner's id, and its distance in words from the start of that owner.
    """
    sizes: dict[int, int] = {}
    words, marks, embedded = bytearray(), bytearray(), bytearray()
    stack: list[Any] = [root]  # objects, and for a list (items, their format if they are numbers, the sign of its size)
    while stack:
        item = stack.pop()
        if item.__class__ is tuple:
            items, form, sign = item
            if (key := id(items)) not in sizes:
                count = len(items)
                sizes[key] = sign * count
                if form:
                    words += array(form, items)
                    marks += _NUMBER * count
                else:
                    words += array("q", [0 if each is None else -id(each) for each in items])
                    marks += _POINTER * count
                    stack += items[::-1]
        elif item is not None and (key := id(item)) not in sizes:
            write, own_marks, sizes[key] = _writer(item.__class__)
            words += write(item, stack, embedded)
            marks += own_marks
    sizes[id(root)] = abs(sizes[id(root)])
    return sizes, words, marks, embedded


@functools.cache
def _writer(cls: Any) -> tuple[Callable[..., bytes], bytes, int]:
    """The function that gives the words of one object of a class, their marks, and its size as `_walk` gives it."""
    source = _WriterSource(cls)
    return source.compiled(), source.marks, _sign(cls) * len(source.marks)


def _sign(cls: Any) -> int:
    return -1 if layout_of(cls).frozen else 1


class _WriterSource:
    """The source of a function `write(item, stack, embedded)` for one class, which has a line for each link.

    It returns the object's words, pushes what the object points at, and notes what is embedded in it. Like the
    `__init__` that `dataclasses` writes, it is several times as fast as a loop over the fields.
    """

    def __init__(self, cls: Any) -> None:
        self.marks = b""
        self._form = ""
        self._lines: list[str] = []
        self._pushes: list[str] = []
        self._values: list[str] = []
        self._embedded: list[str] = []
        self._names: dict[str, Any] = {"ndarray": np.ndarray}
        self._add_fields("item", cls)

    def compiled(self) -> Any:
        self._names["pack"] = struct.Struct(self._form).pack
        self._names["pack_rows"] = struct.Struct("qqq" * len(self._embedded)).pack
        noting = ["owner = id(item)", f"embedded += pack_rows({', '.join(self._embedded)})"] if self._embedded else []
        body = [*self._lines, *reversed(self._pushes), *noting, f"return pack({', '.join(self._values)})"]
        exec("\n    ".join(["def write(item, stack, embedded):", *body]), self._names)
        return self._names["write"]

    def _add_fields(self, item: str, cls: Any) -> None:
        for name, _, storage, content, length in layout_of(cls).fields.values():
            value, place, form = f"{item}.{name}", f"{cls.__name__}.{name}", FORMATS.get(content, "")
            if storage is Storage.NUMBER:
                self._add_words(value, form, _NUMBER)
                continue
            value = self._variable(value)
            if storage is Storage.POINTER:
                self._pushes.append(f"if {value} is not None: stack.append({value})")
                self._add_words(f"0 if {value} is None else -id({value})", "q", _POINTER)
            elif storage is Storage.SPAN:
                is_array = self._variable(f"{value}.__class__ is ndarray")
                self._pushes.append(f"if not {is_array} and {value}: stack.append(({value}, {form!r}, {_sign(cls)}))")
                address = f"{value}.ctypes.data if {is_array} else -id({value}) if {value} else 0"
                self._add_words(f"{address}, {value}.size if {is_array} else len({value})", "qq", _POINTER + _NUMBER)
            elif storage is Storage.EMBEDDED:
                self._embed(value, content, place)
            else:
                self._lines.append(f"if len({value}) != {length}: raise ValueError('{place} needs {length} items')")
                if form:
                    self._add_words(f"*{value}", form * length, _NUMBER * length)
                else:
                    for position in range(length):
                        self._embed(self._variable(f"{value}[{position}]"), content, place)

    def _embed(self, item: str, cls: Any, place: str) -> None:
        self._names[f"class_of_{item}"] = cls
        error = f"TypeError('{place} has room only for a {cls.__name__}')"
        self._lines.append(f"if {item}.__class__ is not class_of_{item}: raise {error}")
        self._embedded.append(f"id({item}), owner, {len(self.marks)}")
        self._add_fields(item, cls)

    def _variable(self, expression: str) -> str:
        name = f"v{len(self._lines)}"
        self._lines.append(f"{name} = {expression}")
        return name

    def _add_words(self, values: str, form: str, marks: bytes) -> None:
        self._values.append(values)
        self._form += form
        self.marks += marks
