"""What the kernel asks of memory directly. `pointers` gives these their compiled form."""

from __future__ import annotations

PREFETCHED_BYTES = 704  # about a unit with its mode, its repair and its block


def copy_words(target: list[int], source: list[int]) -> None:
    target[: len(source)] = source


def prefetch(item: object) -> None:
    """Start loading the object, and what lies after it, into the processor's cache."""
