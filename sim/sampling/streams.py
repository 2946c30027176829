"""Counter-based random streams: SplitMix64's output function over a counter that starts at a hash of the stream's name.

Draw n of a stream is mix(history key + stream key + n·STEP). It depends on the seed, the history, the name and the
purpose, and on nothing else: not on other units, the engine, or how histories are split between workers.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from hashlib import blake2b
from itertools import chain
from typing import Any

import numpy as np

from sim.sampling.inlining import inlined

# These are all 2**63 or more, which is what makes numba treat the arithmetic as unsigned.
MASK = 0xFFFFFFFFFFFFFFFF
STEP = 0x9E3779B97F4A7C15
_FIRST_MULTIPLIER = 0xBF58476D1CE4E5B9
_SECOND_MULTIPLIER = 0x94D049BB133111EB

_EMPTY_DIGEST = blake2b(digest_size=8)
_SINGLE_DRAWS = 8
_BLOCK_STEPS = np.arange(1, 129, dtype=np.uint64) * np.uint64(STEP)


@inlined
def mix(bits: int) -> int:
    bits = ((bits ^ (bits >> 30)) * _FIRST_MULTIPLIER) & MASK
    bits = ((bits ^ (bits >> 27)) * _SECOND_MULTIPLIER) & MASK
    return bits ^ (bits >> 31)


def history_key(seed: int, history: int) -> int:
    """A history's key. The seed is mixed in twice, so no shift of the histories turns one seed into another."""
    seed_bits = mix((seed + STEP) & MASK)
    return mix(mix((seed_bits + history * STEP) & MASK) ^ seed_bits)


@inlined
def to_uniform(bits: int) -> float:
    """A uniform draw, strictly between 0 and 1."""
    return ((bits >> 12) + 0.5) * 2.220446049250313e-16


def stream_key(name: str, purpose: str, detail: str = "") -> int:
    """The streams in use:

    | name | purpose | detail |
    |---|---|---|
    | unit | life, repair | mode |
    | unit | start time, start success, condition, probe | |
    | unit | task time, task finds | task |
    | unit | hit | common cause |
    | common cause | interval | |
    | store | lead time | |
    """
    digest = _EMPTY_DIGEST.copy()  # quicker than making a new one
    digest.update(f"{len(name)}:{name}{purpose}:{detail}".encode("utf-8", "surrogatepass"))
    return int.from_bytes(digest.digest(), "little")


class Stream:
    """One stream within one history. `uniform()` gives its next draw."""

    __slots__ = ("uniform",)

    def __init__(self, history_key: int, stream_key: int) -> None:
        self.uniform: Callable[[], float] = chain.from_iterable(_blocks(history_key + stream_key)).__next__


def _blocks(counter: int) -> Iterator[list[float]]:
    """Most streams are short. One that is not is worth handing to NumPy, which runs the same functions on arrays."""
    for _ in range(_SINGLE_DRAWS):
        counter = (counter + STEP) & MASK
        yield [to_uniform(mix(counter))]
    while True:
        counters: Any = _BLOCK_STEPS + np.uint64(counter)
        uniforms: Any = to_uniform(mix(counters))
        yield uniforms.tolist()
        counter = int(counters[-1])
