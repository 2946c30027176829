"""What the kernel asks of the processor directly. `pointers` gives these their compiled form."""

from __future__ import annotations

from collections.abc import Sequence

PREFETCHED_BYTES = range(-256, 960, 64)  # around a unit's address: its mode, its repair and its block


def choose(condition: bool, if_so: int, if_not: int) -> int:
    """Without a branch, for a condition that cannot be predicted."""
    return if_so if condition else if_not


def copy_words(target: list[int], source: list[int]) -> None:
    target[: len(source)] = source


def prefetch(item: object) -> None:
    """Start loading the object, and what lies around it, into the processor's cache."""


def prefetch_item(items: Sequence[object], position: int) -> None:
    """Start loading one item of a sequence into the processor's cache."""
