"""Linked objects are laid out as the compiled code expects them."""

import ctypes
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np
import pytest

from sim.engines.compiled.backend.memory_layout import WORD, Embedded, Field, Storage, UInt64, layout_of
from sim.engines.compiled.backend.memory_template import MemoryTemplate


@dataclass
class Part:
    number: int
    other: "Part | None" = None


@dataclass
class LargePart(Part):
    key: UInt64 = 2**64 - 1


@dataclass
class Assembly:
    first: Embedded[Part]
    parts: Annotated[list[Part], 2]
    sizes: Annotated[list[float], 3]


@dataclass(frozen=True)
class Table:
    values: Sequence[int]
    part: Embedded[Part]


@dataclass
class Root:
    parts: list[Part | None] = field(default_factory=list)
    assembly: Assembly | None = None
    table: Table | None = None
    numbers: Sequence[float] = ()


@dataclass
class Holder:
    table: Embedded[Table]
    assembly: Embedded[Assembly]


def words_of(root):
    """The template's words, with a pointer to word 5 as "@5"."""
    memory = MemoryTemplate(root).instantiate()
    start = memory.ctypes.data
    return [f"@{(word - start) // WORD}" if 0 <= word - start < memory.nbytes else word for word in memory.tolist()]


def assembly():
    return Assembly(Part(1), [Part(2), Part(3)], [0.0, 0.0, 0.0])


def test_objects_follow_what_first_leads_to_them_and_none_is_null():
    shared = Part(9)
    root = Root([Part(1, shared), None, Part(2, shared)])
    assert words_of(root) == ["@6", 3, 0, 0, 0, 0, "@9", 0, "@13", 1, "@11", 9, 0, 2, "@11"]
    assert layout_of(Root).fields["parts"] == Field("parts", 0, Storage.SPAN, Part)


def test_a_subclass_has_its_parents_fields_first():
    assert words_of(Part(1, LargePart(2, Part(3)))) == [1, "@2", 2, "@5", -1, 3, 0]


def test_an_array_stands_inside_its_owner_and_pointers_lead_to_its_items():
    assert layout_of(Assembly).fields["parts"] == Field("parts", 2, Storage.ARRAY, Part, 2)
    assert layout_of(Assembly).fields["sizes"] == Field("sizes", 6, Storage.ARRAY, float, 3)
    inner = assembly()
    inner.first.other, inner.sizes[1] = inner.parts[0], 5e-324
    root = Root([inner.parts[1]], inner)  # the pointer is met before the owner
    assert words_of(root) == ["@6", 1, "@7", 0, 0, 0, "@11", 1, "@9", 2, 0, 3, 0, 0, 1, 0]


def test_a_pointer_may_lead_to_an_embedded_object_that_holds_others():
    @dataclass
    class Pair:
        root: Root
        holder: Holder

    holder = Holder(Table((), Part(7)), assembly())
    words = words_of(Pair(Root([holder.assembly.parts[0]], holder.assembly), holder))
    assert words == ["@2", "@9", "@8", 1, "@13", 0, 0, 0, "@15", 0, 0, 7, 0, 1, 0, 2, 0, 3, 0, 0, 0, 0]


def test_frozen_objects_and_their_lists_come_last_and_embedded_objects_follow_their_owner():
    root = Root(table=Table([4, 5], Part(6, Part(7))))
    assert words_of(root) == [0, 0, 0, "@8", 0, 0, 7, 0, "@12", 2, 6, "@6", 4, 5]
    assert MemoryTemplate(root).changing_words == 8
    holder = Holder(Table([4, 5], Part(6)), assembly())
    assert words_of(holder)[:4] == ["@13", 2, 6, 0]
    assert MemoryTemplate(holder).changing_words == 13


def test_arrays_are_pointed_at_and_numbers_are_read_back():
    numbers, part = np.full((2, 3), 1.5), LargePart(4)
    root = Root([part], assembly(), numbers=numbers)
    template = MemoryTemplate(root)
    memory = template.instantiate()
    assert memory[4:6].tolist() == [numbers.ctypes.data, 6]
    ctypes.c_int64.from_address(int(memory[2]) + 4 * WORD).value = 33
    assert template.read(memory, root.assembly.parts[1], "number") == 33
    assert template.read(memory, part, "key") == 2**64 - 1
    with pytest.raises(KeyError, match="not in the template"):
        template.read(memory, Part(1), "number")


def test_a_long_chain_needs_no_recursion():
    part = None
    for number in range(5000):
        part = Part(number, part)
    assert words_of(part)[-4:] == [1, "@9998", 0, 0]


def test_what_does_not_fit_is_refused():
    with pytest.raises(ValueError, match="Assembly.sizes needs 3 items"):
        MemoryTemplate(Assembly(Part(1), [Part(2), Part(3)], [0.0]))
    with pytest.raises(TypeError, match="Assembly.parts has room only for a Part"):
        MemoryTemplate(Assembly(Part(1), [Part(2), LargePart(3)], [0.0] * 3))
