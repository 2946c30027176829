"""The life distributions that have a likelihood: their formulas, the ranges searched, and where searches start."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from analysis.fit.likelihood import Array, Axis
from analysis.fit.lives import Lives

Search = tuple[Sequence[Axis], Sequence[Sequence[float]]]  # the axes, and starts

_FAR = 1e30  # the factor between the oldest age and the end of a search
_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


@dataclass(frozen=True)
class Family:
    """Both formulas take ages and then the parameters, in the order of the axes.

    Attributes:
        unranked: why it is fitted only when asked for by name.
        bounded: whether its parameters set the least and greatest life, where the usual theory of intervals fails.
    """

    cumulative_hazard: Callable[..., Array]
    log_density: Callable[..., Array]
    search: Callable[[Lives], Search]
    unranked: str = ""
    bounded: bool = False


def _time_axis(name: str, lives: Lives) -> Axis:
    return Axis(name, lives.oldest / _FAR, lives.oldest * _FAR)


def _weibull_scale(lives: Lives, shape: float) -> float:
    """The best for a given shape: scale^shape = Σ(t^shape − entry^shape)/failures."""
    oldest = lives.oldest
    return float(oldest * max(lives.exposure(lambda t: (t / oldest) ** shape) / lives.failures, 1e-9) ** (1 / shape))


def _exponential_search(lives: Lives) -> Search:
    return [_time_axis("mean", lives)], [[_weibull_scale(lives, 1)]]


def _weibull_density(t: Array, shape: float, scale: float) -> Array:
    logs = np.log(t / scale)
    return np.asarray(math.log(shape / scale) + (shape - 1) * logs - np.exp(shape * logs))


def _weibull_search(lives: Lives) -> Search:
    starts = [(shape, _weibull_scale(lives, shape)) for shape in (1, 4)]
    return [Axis("shape", 0.01, 1000), _time_axis("scale", lives)], starts


def _power_hazard(t: Array, rate: float, shape: float) -> Array:
    return np.asarray(np.exp(math.log(rate) + shape * np.log(t)))


def _power_density(t: Array, rate: float, shape: float) -> Array:
    return np.asarray(math.log(rate) + math.log(shape) + (shape - 1) * np.log(t) - _power_hazard(t, rate, shape))


def _power_search(lives: Lives) -> Search:
    (shape_axis, _), starts = _weibull_search(lives)
    shape_axis = replace(shape_axis, tilt=-1)  # so that the draws are the Weibull's
    return [Axis("rate", 1e-300, 1e300), shape_axis], [(scale**-shape, shape) for shape, scale in starts]


def _additive_hazard(t: Array, a: float, b: float, c: float, d: float) -> Array:
    return np.asarray((a * t) ** b + (c * t) ** d) if b <= d else t * math.nan  # or the terms could swap names


def _additive_density(t: Array, a: float, b: float, c: float, d: float) -> Array:
    return np.asarray(np.log((b * (a * t) ** b + d * (c * t) ** d) / t) - _additive_hazard(t, a, b, c, d))


def _additive_search(lives: Lives) -> Search:
    slow, fast = 1 / (_FAR * lives.oldest), 1e6 / lives.oldest
    axes = [Axis("a", slow, fast), Axis("b", 0.02, 50), Axis("c", slow, fast), Axis("d", 0.02, 50)]
    return axes, [
        (0.5 ** (1 / b) / _weibull_scale(lives, b), b, 0.5 ** (1 / d) / _weibull_scale(lives, d), d)
        for b, d in ((0.4, 1.5), (0.5, 4), (1, 3), (1, 8), (2, 6))
    ]


def _normal_tail(z: Array | float) -> Array:
    return np.asarray(-special.log_ndtr(-z))


def _lognormal_density(t: Array, mu: float, sigma: float) -> Array:
    logs = np.log(t)
    return np.asarray(-(((logs - mu) / sigma) ** 2) / 2 - logs - math.log(sigma) - _LOG_ROOT_TWO_PI)


def _lognormal_search(lives: Lives) -> Search:
    span = _time_axis("mu", lives)
    axes = [Axis("mu", math.log(span.low), math.log(span.high), logarithmic=False), Axis("sigma", 1e-4, 100)]
    return axes, [(math.log(_weibull_scale(lives, 1)), 1.5)]


def _gamma_hazard(t: Array, shape: float, scale: float) -> Array:
    failed = special.gammainc(shape, t / scale)
    hazard = -np.log1p(-failed)
    late = failed > 0.999  # where 1 − failed has lost its digits
    hazard[late] = -np.log(special.gammaincc(shape, t[late] / scale))
    return np.asarray(hazard)


def _gamma_density(t: Array, shape: float, scale: float) -> Array:
    return np.asarray((shape - 1) * np.log(t / scale) - t / scale - math.log(scale) - math.lgamma(shape))


def _gamma_search(lives: Lives) -> Search:
    return [Axis("shape", 0.01, 1e5), _time_axis("scale", lives)], [(1, _weibull_scale(lives, 1))]


def _normal_hazard(t: Array, mean: float, sd: float) -> Array:
    return _normal_tail((t - mean) / sd) - _normal_tail(-mean / sd)


def _normal_density(t: Array, mean: float, sd: float) -> Array:
    return np.asarray(_normal_tail(-mean / sd) - ((t - mean) / sd) ** 2 / 2 - math.log(sd) - _LOG_ROOT_TWO_PI)


def _normal_search(lives: Lives) -> Search:
    oldest, typical = lives.oldest, _weibull_scale(lives, 3)
    mean = Axis("mean", 0, 1e6 * oldest, logarithmic=False, closed=(True, False), unit=oldest)
    return [mean, Axis("sd", 1e-5 * oldest, 1e9 * oldest)], [(typical, typical / 3), (0, _weibull_scale(lives, 1))]


def _gompertz_density(t: Array, a: float, c: float) -> Array:
    return np.asarray(math.log(a) + math.log(c) + c * t - a * np.expm1(c * t))


def _gompertz_search(lives: Lives) -> Search:
    def start(c: float) -> tuple[float, float]:
        return lives.failures / lives.exposure(lambda t: np.expm1(c * t)), c

    oldest = lives.oldest
    # Every small c gives the same exponential, which would swamp draws that were even in ln c.
    growth = Axis("c", 1e-5 / oldest, 600 / oldest, tilt=1)
    return [Axis("a", 1e-300, 1e30), growth], [start(1 / oldest), start(8 / oldest)]


def _uniform_hazard(t: Array, low: float, high: float) -> Array:
    return np.asarray(-np.log1p(-np.clip((t - low) / (high - low), 0, 1))) if low < high else t * math.nan


def _uniform_density(t: Array, low: float, high: float) -> Array:
    return np.where((low <= t) & (t <= high), -np.log(high - low), -np.inf)


def _uniform_search(lives: Lives) -> Search:
    first, last, oldest = float(lives.upper.min()), float(lives.lower.max()), lives.oldest
    low = Axis("low", 0, first, logarithmic=False, closed=True, unit=oldest)
    high = Axis("high", last, 1e9 * oldest, logarithmic=False, closed=(True, False), unit=oldest)
    return [low, high], [(first, last), (first, 1.2 * oldest), (first / 2, 2 * oldest)]


def _triangular_hazard(t: Array, low: float, mode: float, high: float) -> Array:
    if not low <= mode <= high:
        return t * math.nan
    t = np.clip(t, low, high)
    rising = -np.log1p(-((t - low) ** 2) / ((high - low) * (mode - low)))
    falling = -np.log((high - t) ** 2 / ((high - low) * (high - mode)))
    return np.select([t == low, t == high, t < mode], [0, np.inf, rising], falling)


def _triangular_density(t: Array, low: float, mode: float, high: float) -> Array:
    if not low <= mode <= high:
        return t * math.nan
    height = np.fmin((t - low) / (mode - low), (high - t) / (high - mode))
    return np.asarray(np.log(2 * height / (high - low)))


def _triangular_search(lives: Lives) -> Search:
    (low, high), _ = _uniform_search(lives)
    mode = Axis("mode", 0, high.high, logarithmic=False, closed=(True, False), unit=high.unit)
    start = 0.8 * low.high
    modes = np.linspace(start, lives.oldest, 8)[1:]
    return [low, mode, high], [(start, each, 1.2 * lives.oldest) for each in modes]


_HARD_ENDS = "it claims that no life can fall outside a range, which records cannot show"

FAMILIES = {
    "exponential": Family(lambda t, mean: t / mean, lambda t, mean: -t / mean - math.log(mean), _exponential_search),
    "weibull": Family(lambda t, shape, scale: (t / scale) ** shape, _weibull_density, _weibull_search),
    "lognormal": Family(
        lambda t, mu, sigma: _normal_tail((np.log(t) - mu) / sigma), _lognormal_density, _lognormal_search
    ),
    "gamma": Family(_gamma_hazard, _gamma_density, _gamma_search),
    "normal": Family(_normal_hazard, _normal_density, _normal_search),
    "gompertz": Family(lambda t, a, c: a * np.expm1(c * t), _gompertz_density, _gompertz_search),
    "power_law": Family(_power_hazard, _power_density, _power_search, "it is the Weibull in other keys"),
    "additive_weibull": Family(
        _additive_hazard,
        _additive_density,
        _additive_search,
        "one term can close in on the last failure and raise the likelihood without limit",
    ),
    "uniform": Family(_uniform_hazard, _uniform_density, _uniform_search, _HARD_ENDS, bounded=True),
    "triangular": Family(_triangular_hazard, _triangular_density, _triangular_search, _HARD_ENDS, bounded=True),
}
