"""A set of units, stores or the like, which gives them up in the order of their numbers, in a few instructions each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from sim.engines.compiled.backend.primitives import as_item_of, trailing_zeros
from sim.sampling.inlining import inlined

_IN_TREE = 63


@dataclass(eq=False, slots=True)
class Subject:
    """Anything that is numbered among its kind, and so can be in a `SubjectSet`."""

    number: int


S = TypeVar("S", bound=Subject)


@dataclass(eq=False, slots=True)
class SubjectSet:
    """Numbers below 63 are bits of `word`, whose last bit says that there are higher ones. So it is 0 for an empty set.

    Higher numbers are the leaves of a tree of words, in which bit b of entry i says that entry 64i + b + 1 is not 0.
    """

    tree: list[int]
    first_leaf: int
    word: int = 0
    latest: Subject | None = None  # that was added as a bit of `word`
    latest_bit: int = 0

    @classmethod
    def below(cls, limit: int) -> SubjectSet:
        """An empty set for the numbers from 0 up to, but not including, `limit`."""
        first_leaf, leaves = 1, 64
        while leaves < limit:
            first_leaf, leaves = first_leaf + leaves, 64 * leaves
        return cls([0] * ((first_leaf + limit) // 64 + 1) if limit > _IN_TREE else [], first_leaf)


@inlined
def add(chosen: SubjectSet, subject: Subject) -> None:
    if subject.number < _IN_TREE:
        chosen.latest, chosen.latest_bit = subject, 1 << subject.number
        chosen.word |= chosen.latest_bit
    else:
        _add_to_tree(chosen, subject.number)


@inlined
def pop(chosen: SubjectSet, subjects: Sequence[S]) -> S:
    """Remove and return the first of `subjects` that is in the set, which must not be empty."""
    if chosen.word == chosen.latest_bit:  # the processor can go on with the only one before it has checked this
        chosen.word = 0
        return as_item_of(subjects, chosen.latest)
    number = trailing_zeros(chosen.word)
    if number == _IN_TREE:
        return subjects[_pop_from_tree(chosen)]
    chosen.word &= chosen.word - 1
    return subjects[number]


def _add_to_tree(chosen: SubjectSet, number: int) -> None:
    chosen.word |= 1 << _IN_TREE
    entry = chosen.first_leaf + number
    while entry > 0:
        chosen.tree[(entry - 1) >> 6] |= 1 << ((entry - 1) & 63)
        entry = (entry - 1) >> 6


def _pop_from_tree(chosen: SubjectSet) -> int:
    tree, entry = chosen.tree, 0
    while entry < chosen.first_leaf:
        entry = 64 * entry + trailing_zeros(tree[entry]) + 1
    number = entry - chosen.first_leaf
    while entry > 0:
        entry, bit = (entry - 1) >> 6, (entry - 1) & 63
        tree[entry] ^= 1 << bit
        if tree[entry] != 0:
            return number
    chosen.word = 0
    return number
