"""Copy linked dataclass objects into one flat array of words, for the compiled code to work on.

Objects stand in the order of a depth-first walk along their fields, so a unit's modes and orders land beside it. Frozen
objects and their lists come last, so that resetting a history copies only what can change. An embedded object follows
its owner. NumPy arrays are not copied: the template points at them.
"""

import functools
import struct
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.engines.compiled.backend.memory_layout import FORMATS, WORD, Storage, layout_of

_NUMBER, _POINTER = b"\0", b"\1"  # marks, one for each word
_NULL = id(None)


class MemoryTemplate:
    """The words of a root object and of all that it reaches, with addresses counted from the first word.

    A pointer is first written as the `id` of its target. All are then turned into addresses in one step.
    """

    def __init__(self, root: object) -> None:
        self._root = root  # keeps alive the arrays that the template points at, and so keeps every id valid
        changing, constant, outside, embedded = _walk(root)
        marks = [mark for part in (changing, constant) for _, mark in part.values()]
        words = bytearray().join([words for part in (changing, constant) for words, _ in part.values()])
        self._words = np.frombuffer(words, np.int64)
        starts = np.fromiter([0, *map(len, marks)], np.int64).cumsum()
        self.changing_words = int(starts[len(changing)])

        # Every target has an id and an address. An embedded object's is known once its owner's is.
        ids = np.fromiter([*changing, *constant, *outside], np.int64)
        addresses = np.concatenate([starts[:-1] * WORD, np.fromiter(outside.values(), np.int64)])
        order = ids.argsort(kind="stable")
        owners = order[ids[order].searchsorted(embedded[:, 1])]
        ids = np.concatenate([ids, embedded[:, 0]])
        self._addresses = np.concatenate([addresses, addresses[owners] + embedded[:, 2]])
        self._order = ids.argsort(kind="stable")
        self._sorted_ids = ids[self._order]

        pointers = np.frombuffer(b"".join(marks), np.bool_).nonzero()[0]
        targets = self._find(self._words[pointers])
        self._words[pointers] = self._addresses[targets]
        self._inner_pointers = pointers[(targets < len(marks)) | (targets >= len(addresses))]

    def instantiate(self) -> NDArray[np.int64]:
        """A copy whose pointers lead into itself. The root stands at its start."""
        memory = self._words.copy()
        memory[self._inner_pointers] += memory.ctypes.data
        return memory

    def read(self, memory: NDArray[np.int64], item: Any, name: str) -> Any:
        """A number as it now stands in an instance."""
        field = layout_of(item.__class__).fields[name]
        if id(item) not in self._sorted_ids[self._sorted_ids.searchsorted(id(item)) :][:1]:
            raise KeyError(f"this {item.__class__.__name__} is not in the template")
        address = self._addresses[self._find(id(item))] + field.word * WORD
        return struct.unpack_from(FORMATS[field.content], memory.data, address)[0]

    def _find(self, ids: Any) -> Any:
        return self._order[self._sorted_ids.searchsorted(ids)]


_Part = dict[int, tuple[bytes, bytes]]  # by id, in their order in memory: the words of each object, and their marks


def _walk(root: object) -> tuple[_Part, _Part, dict[int, int], NDArray[np.int64]]:
    """The changing part, the constant part, the addresses of what stays outside, and the embedded objects.

    Each embedded object is a row of its id, its owner's id, and its distance from the start of that owner in bytes.
    """
    changing: _Part = {}
    constant: _Part = {}
    outside, seen, embedded = {_NULL: 0}, {_NULL}, bytearray()
    stack: list[Any] = [root]  # objects, and for sequences (items, their format if they are numbers, is constant)
    while stack:
        item = stack.pop()
        if item.__class__ is not tuple:
            if (key := id(item)) not in seen:
                seen.add(key)
                write, marks, frozen = _writer(item.__class__)
                (constant if frozen and item is not root else changing)[key] = write(item, stack, embedded), marks
            continue
        items, form, frozen = item
        if (key := id(items)) in seen:
            continue
        seen.add(key)
        part, count = constant if frozen else changing, len(items)
        if items.__class__ is np.ndarray:
            outside[key] = items.ctypes.data
        elif form:
            part[key] = struct.pack(f"{count}{form}", *items), _NUMBER * count
        else:
            part[key] = struct.pack(f"{count}q", *map(id, items)), _POINTER * count
            stack += items[::-1]
    rows = np.frombuffer(embedded, np.int64).reshape(-1, 3)
    # An embedded object that a pointer reached has also been written alone. That copy goes, with what it holds.
    if copies := seen.intersection(rows[:, 0].tolist()):
        for key in copies:
            del (changing if key in changing else constant)[key]
        rows = rows[~np.isin(rows[:, 1], list(copies), kind="sort")]
    return changing, constant, outside, rows


@functools.cache
def _writer(cls: Any) -> tuple[Callable[..., bytes], bytes, bool]:
    """The function that gives the words of one object of a class, their marks, and whether the class is frozen."""
    source = _WriterSource(cls)
    return source.compiled(), source.marks, layout_of(cls).frozen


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
        layout = layout_of(cls)
        for name, _, storage, content, length in layout.fields.values():
            value, place, form = f"{item}.{name}", f"{cls.__name__}.{name}", FORMATS.get(content, "")
            if storage is Storage.NUMBER:
                self._add_words(value, form, _NUMBER)
                continue
            value = self._variable(value)
            if storage is Storage.POINTER:
                self._pushes.append(f"if {value} is not None: stack.append({value})")
                self._add_words(f"id({value})", "q", _POINTER)
            elif storage is Storage.SPAN:
                size = self._variable(f"{value}.size if {value}.__class__ is ndarray else len({value})")
                self._pushes.append(f"if {size}: stack.append(({value}, {form!r}, {layout.frozen}))")
                self._add_words(f"id({value}) if {size} else {_NULL}, {size}", "qq", _POINTER + _NUMBER)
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
        self._embedded.append(f"id({item}), owner, {len(self.marks) * WORD}")
        self._add_fields(item, cls)

    def _variable(self, expression: str) -> str:
        name = f"v{len(self._lines)}"
        self._lines.append(f"{name} = {expression}")
        return name

    def _add_words(self, values: str, form: str, marks: bytes) -> None:
        self._values.append(values)
        self._form += form
        self.marks += marks
