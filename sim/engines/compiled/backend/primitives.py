"""What the kernel asks of the processor directly. `pointers` gives these their compiled form."""

from collections.abc import Sequence


def choose(condition: bool, if_so: int, if_not: int) -> int:
    """Pick one of two numbers without a branch, for a condition that cannot be predicted."""
    return if_so if condition else if_not


def copy_words(target: list[int], source: list[int]) -> None:
    target[: len(source)] = source


def prefetch(item: object, word: int) -> None:
    """Start loading one word, counted from the start of an object, into the processor's cache. None is harmless."""


def prefetch_item(items: Sequence[object], position: int) -> None:
    """Start loading one item of a sequence into the processor's cache."""
