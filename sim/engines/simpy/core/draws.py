"""The random numbers of one history, each from the stream that `stream_key` names for it."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING

from sim.sampling.distributions import FIXED, NumericDistribution, numeric_form, quantile
from sim.sampling.streams import Stream, history_key, stream_key

if TYPE_CHECKING:
    from sim.model.distributions import Distribution

_stream_key = lru_cache(maxsize=65_536)(stream_key)


class Laws:
    """The laws of one plant's distributions, each worked out once."""

    def __init__(self) -> None:
        self._known: dict[int, NumericDistribution] = {}

    def of(self, distribution: Distribution) -> NumericDistribution:
        key = id(distribution)
        if key not in self._known:
            self._known[key] = numeric_form(distribution)
        return self._known[key]


class Draws:
    def __init__(self, laws: Laws, seed: int, history: int) -> None:
        self.laws = laws
        self._key = history_key(seed, history)

    def uniforms(self, name: str, purpose: str, detail: str = "") -> Callable[[], float]:
        return Stream(self._key, _stream_key(name, purpose, detail)).uniform

    def durations(self, distribution: Distribution, name: str, purpose: str, detail: str = "") -> Callable[[], float]:
        law = self.laws.of(distribution)
        if law.kind == FIXED:
            return lambda: law.a
        uniform = self.uniforms(name, purpose, detail)
        return lambda: quantile(law, uniform())

    def chances(self, probability: float, name: str, purpose: str, detail: str = "") -> Callable[[], bool]:
        if probability >= 1:
            return lambda: True
        uniform = self.uniforms(name, purpose, detail)
        return lambda: uniform() < probability
