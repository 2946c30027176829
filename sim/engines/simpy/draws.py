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


class Draws:
    """Makes the functions that draw one history's uniform numbers, durations and yes-or-no outcomes."""

    def __init__(self, numeric_forms: dict[int, NumericDistribution], seed: int, history: int) -> None:
        self.numeric_forms = numeric_forms  # by the distribution's id, shared among histories
        self._key = history_key(seed, history)

    def numeric(self, distribution: Distribution) -> NumericDistribution:
        """The distribution in the form that sampling uses, worked out once."""
        key = id(distribution)
        if key not in self.numeric_forms:
            self.numeric_forms[key] = numeric_form(distribution)
        return self.numeric_forms[key]

    def uniforms(self, name: str, purpose: str, detail: str = "") -> Callable[[], float]:
        return Stream(self._key, _stream_key(name, purpose, detail)).uniform

    def durations(self, distribution: Distribution, name: str, purpose: str, detail: str = "") -> Callable[[], float]:
        numeric = self.numeric(distribution)
        if numeric.kind == FIXED:
            return lambda: numeric.a
        uniform = self.uniforms(name, purpose, detail)
        return lambda: quantile(numeric, uniform())

    def chances(self, probability: float, name: str, purpose: str, detail: str = "") -> Callable[[], bool]:
        if probability >= 1:
            return lambda: True
        uniform = self.uniforms(name, purpose, detail)
        return lambda: uniform() < probability
