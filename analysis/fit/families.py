"""The life distributions that have a likelihood: the ranges searched, and where searches start."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from analysis.fit.likelihood import Axis
from analysis.fit.lives import Lives
from sim.model import distributions

Search = tuple[Sequence[Axis], Sequence[Sequence[float]]]  # the axes, and starts

_FAR = 1e30  # the factor between the oldest age and the end of a search


@dataclass(frozen=True)
class Family:
    """A kind of distribution, with how to search for its parameters.

    Attributes:
        search: gives the axes, named as the distribution's keys, and the starts.
        unranked: why it is fitted only when asked for by name.
        bounded: whether its parameters set the least and greatest life, where the usual theory of intervals fails.
        ordered: keys whose values must not decrease.
    """

    kind: type[distributions.Distribution]
    search: Callable[[Lives], Search]
    unranked: str = ""
    bounded: bool = False
    ordered: tuple[str, ...] = ()

    def member(self, parameters: Mapping[str, Any]) -> distributions.Distribution | None:
        """The distribution with these parameters, or None if they are out of order. It is not validated."""
        in_order = all(parameters[low] <= parameters[high] for low, high in pairwise(self.ordered))
        return self.kind.model_construct(**parameters) if in_order else None


def _time_axis(name: str, lives: Lives) -> Axis:
    return Axis(name, lives.oldest / _FAR, lives.oldest * _FAR)


def _weibull_scale(lives: Lives, shape: float) -> float:
    """The best for a given shape: scale^shape = Σ(t^shape − entry^shape)/failures."""
    oldest = lives.oldest
    return float(oldest * max(lives.exposure(lambda t: (t / oldest) ** shape) / lives.failures, 1e-9) ** (1 / shape))


def _exponential_search(lives: Lives) -> Search:
    return [_time_axis("mean", lives)], [[_weibull_scale(lives, 1)]]


def _weibull_search(lives: Lives) -> Search:
    starts = [(shape, _weibull_scale(lives, shape)) for shape in (1, 4)]
    return [Axis("shape", 0.01, 1000), _time_axis("scale", lives)], starts


def _power_search(lives: Lives) -> Search:
    (shape_axis, _), starts = _weibull_search(lives)
    shape_axis = replace(shape_axis, tilt=-1)  # so that the draws are the Weibull's
    return [Axis("rate", 1e-300, 1e300), shape_axis], [(scale**-shape, shape) for shape, scale in starts]


def _additive_search(lives: Lives) -> Search:
    slow, fast = 1 / (_FAR * lives.oldest), 1e6 / lives.oldest
    axes = [Axis("a", slow, fast), Axis("b", 0.02, 50), Axis("c", slow, fast), Axis("d", 0.02, 50)]
    return axes, [
        (0.5 ** (1 / b) / _weibull_scale(lives, b), b, 0.5 ** (1 / d) / _weibull_scale(lives, d), d)
        for b, d in ((0.4, 1.5), (0.5, 4), (1, 3), (1, 8), (2, 6))
    ]


def _lognormal_search(lives: Lives) -> Search:
    span = _time_axis("mu", lives)
    axes = [Axis("mu", math.log(span.low), math.log(span.high), logarithmic=False), Axis("sigma", 1e-4, 100)]
    return axes, [(math.log(_weibull_scale(lives, 1)), 1.5)]


def _gamma_search(lives: Lives) -> Search:
    return [Axis("shape", 0.01, 1e5), _time_axis("scale", lives)], [(1, _weibull_scale(lives, 1))]


def _normal_search(lives: Lives) -> Search:
    oldest, typical = lives.oldest, _weibull_scale(lives, 3)
    mean = Axis("mean", 0, 1e6 * oldest, logarithmic=False, closed=(True, False), unit=oldest)
    return [mean, Axis("sd", 1e-5 * oldest, 1e9 * oldest)], [(typical, typical / 3), (0, _weibull_scale(lives, 1))]


def _gompertz_search(lives: Lives) -> Search:
    def start(c: float) -> tuple[float, float]:
        return lives.failures / lives.exposure(lambda t: np.expm1(c * t)), c

    oldest = lives.oldest
    # Every small c gives the same exponential, which would swamp draws that were even in ln c.
    growth = Axis("c", 1e-5 / oldest, 600 / oldest, tilt=1)
    return [Axis("a", 1e-300, 1e30), growth], [start(1 / oldest), start(8 / oldest)]


def _uniform_search(lives: Lives) -> Search:
    first, last, oldest = float(lives.upper.min()), float(lives.lower.max()), lives.oldest
    low = Axis("low", 0, first, logarithmic=False, closed=True, unit=oldest)
    high = Axis("high", last, 1e9 * oldest, logarithmic=False, closed=(True, False), unit=oldest)
    return [low, high], [(first, last), (first, 1.2 * oldest), (first / 2, 2 * oldest)]


def _triangular_search(lives: Lives) -> Search:
    (low, high), _ = _uniform_search(lives)
    mode = Axis("mode", 0, high.high, logarithmic=False, closed=(True, False), unit=high.unit)
    start = 0.8 * low.high
    modes = np.linspace(start, lives.oldest, 8)[1:]
    return [low, mode, high], [(start, each, 1.2 * lives.oldest) for each in modes]


_HARD_ENDS = "it claims that no life can fall outside a range, which records cannot show"
_UNBOUNDED = "one term can close in on the last failure and raise the likelihood without limit"

FAMILIES = {
    "exponential": Family(distributions.Exponential, _exponential_search),
    "weibull": Family(distributions.Weibull, _weibull_search),
    "lognormal": Family(distributions.Lognormal, _lognormal_search),
    "gamma": Family(distributions.Gamma, _gamma_search),
    "normal": Family(distributions.Normal, _normal_search),
    "gompertz": Family(distributions.Gompertz, _gompertz_search),
    "power_law": Family(distributions.PowerLaw, _power_search, "it is the Weibull in other keys"),
    # In order, or the terms could swap names.
    "additive_weibull": Family(distributions.AdditiveWeibull, _additive_search, _UNBOUNDED, ordered=("b", "d")),
    "uniform": Family(distributions.Uniform, _uniform_search, _HARD_ENDS, True, ("low", "high")),
    "triangular": Family(distributions.Triangular, _triangular_search, _HARD_ENDS, True, ("low", "mode", "high")),
}
