"""Each distribution's hazard h, cumulative hazard H, and the inverse of H."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from sim.model import distributions as model
from sim.sampling.gamma import gamma_at_hazard, gamma_cumulative_hazard, gamma_hazard
from sim.sampling.inlining import inlined
from sim.sampling.normal import normal_at_hazard, normal_cumulative_hazard, normal_hazard, normal_quantile

FIXED, EMPIRICAL, EXPONENTIAL, WEIBULL, LOGNORMAL, ADDITIVE_WEIBULL, GAMMA, NORMAL, GOMPERTZ = range(9)
UNIFORM, TRIANGULAR = 9, 10
_AGE_ROUNDING = 1.0 + 1e-9  # an age that falls short of an empirical value by rounding alone has passed it


@dataclass(frozen=True, slots=True)
class NumericDistribution:
    """A distribution as bare numbers.

    | kind | a | b | c | d |
    |---|---|---|---|---|
    | FIXED | value | | | |
    | EXPONENTIAL | rate | mean | | |
    | WEIBULL | shape | scale | 1 / shape | |
    | LOGNORMAL | mu | sigma | | |
    | ADDITIVE_WEIBULL | a | b | c | d |
    | GAMMA | shape | scale | log Γ(shape) | |
    | NORMAL | mean | sd | H(0) before conditioning on being positive | |
    | GOMPERTZ | a | | c | |
    | UNIFORM | low | high | | |
    | TRIANGULAR | low | high | mode | |
    """

    kind: int
    a: float = 0.0
    b: float = 0.0
    c: float = 0.0
    d: float = 0.0
    values: Sequence[float] = ()  # of an EMPIRICAL distribution, ascending


def numeric_form(distribution: model.Distribution) -> NumericDistribution:
    match distribution:
        case model.Fixed(value=value):
            return NumericDistribution(FIXED, value)
        case model.Empirical(values=values):
            return NumericDistribution(EMPIRICAL, values=tuple(sorted(values)))
        case model.Exponential(rate=rate):
            return NumericDistribution(EXPONENTIAL, rate, 1.0 / rate)
        case model.Weibull(shape=shape, scale=scale):
            return NumericDistribution(WEIBULL, shape, scale, 1.0 / shape)
        case model.PowerLaw(rate=rate, shape=shape):
            return NumericDistribution(WEIBULL, shape, max(_power(rate, -1.0 / shape), 1e-300), 1.0 / shape)
        case model.Lognormal(mu=mu, sigma=sigma):
            return NumericDistribution(LOGNORMAL, mu, sigma)
        case model.AdditiveWeibull(a=a, b=b, c=c, d=d):
            return NumericDistribution(ADDITIVE_WEIBULL, a, b, c, d)
        case model.Gamma(shape=shape, scale=scale):
            return NumericDistribution(GAMMA, shape, scale, math.lgamma(shape))
        case model.Normal(mean=mean, sd=sd):
            return NumericDistribution(NORMAL, mean, sd, normal_cumulative_hazard(-mean / sd))
        case model.Gompertz(a=a, c=c):
            return NumericDistribution(GOMPERTZ, a, c=c)
        case model.Uniform(low=low, high=high):
            return NumericDistribution(UNIFORM, low, high)
        case model.Triangular(low=low, mode=mode, high=high):
            return NumericDistribution(TRIANGULAR, low, high, mode)
    raise TypeError(f"no numeric form for {distribution!r}")


@inlined
def is_discrete(dist: NumericDistribution) -> bool:
    return dist.kind <= EMPIRICAL


@inlined
def quantile(dist: NumericDistribution, uniform: float) -> float:
    """The value below which this share of the distribution lies."""
    if dist.kind == LOGNORMAL:
        return _exp(dist.a + dist.b * normal_quantile(uniform))
    if dist.kind == UNIFORM:
        return dist.a + uniform * (dist.b - dist.a)
    if dist.kind == EMPIRICAL:
        return dist.values[min(int(uniform * len(dist.values)), len(dist.values) - 1)]
    return age_at_hazard(dist, -math.log(1.0 - uniform))


@inlined
def age_at_hazard(dist: NumericDistribution, level: float) -> float:
    """The least age at which H reaches `level`."""
    if dist.kind == EXPONENTIAL:
        return level * dist.b
    if dist.kind == WEIBULL and level > 0.0:
        return dist.b * _exp(dist.c * math.log(level))
    return _other_age_at_hazard(dist, max(level, 1e-300))


def _other_age_at_hazard(dist: NumericDistribution, level: float) -> float:
    """`age_at_hazard` for the rest, kept apart so that the compiler inlines the two common distributions."""
    if dist.kind == FIXED:
        return dist.a
    if dist.kind == EMPIRICAL:
        return dist.values[min(int(-math.expm1(-level) * len(dist.values)), len(dist.values) - 1)]
    if dist.kind == LOGNORMAL:
        return _exp(dist.a + dist.b * normal_at_hazard(level))
    if dist.kind == ADDITIVE_WEIBULL:
        return _additive_weibull_at_hazard(dist, level)
    if dist.kind == GAMMA:
        return dist.b * gamma_at_hazard(dist.a, dist.c, level)
    if dist.kind == NORMAL:
        return max(dist.a + dist.b * normal_at_hazard(level + dist.c), 0.0)
    if dist.kind == GOMPERTZ:
        return math.log1p(level / dist.a) / dist.c
    if dist.kind == UNIFORM:
        return dist.a - math.expm1(-level) * (dist.b - dist.a)
    if dist.kind == TRIANGULAR:
        return _triangular_at_hazard(dist, level)
    return 0.0  # a Weibull distribution at level 0


@inlined
def cumulative_hazard(dist: NumericDistribution, age: float) -> float:
    """H(age) = −log P(life > age); infinite from the end of a bounded life."""
    if age <= 0.0:
        return 0.0
    if dist.kind == EXPONENTIAL:
        return age * dist.a
    if dist.kind == WEIBULL:
        return _power(age / dist.b, dist.a)
    return _other_cumulative_hazard(dist, age)


def _other_cumulative_hazard(dist: NumericDistribution, age: float) -> float:
    if dist.kind == FIXED:
        return 0.0 if age < dist.a else math.inf
    if dist.kind == EMPIRICAL:
        return _hazard_of_share(_count_up_to(dist.values, age * _AGE_ROUNDING) / len(dist.values))
    if dist.kind == LOGNORMAL:
        return normal_cumulative_hazard((math.log(age) - dist.a) / dist.b)
    if dist.kind == ADDITIVE_WEIBULL:
        return _power(dist.a * age, dist.b) + _power(dist.c * age, dist.d)
    if dist.kind == GAMMA:
        return gamma_cumulative_hazard(dist.a, dist.c, age / dist.b)
    if dist.kind == NORMAL:
        return normal_cumulative_hazard((age - dist.a) / dist.b) - dist.c
    if dist.kind == GOMPERTZ:
        return dist.a * math.expm1(min(dist.c * age, 700.0))
    if dist.kind == UNIFORM:
        return _hazard_of_share((age - dist.a) / (dist.b - dist.a))
    return _triangular_cumulative_hazard(dist, age)


@inlined
def hazard(dist: NumericDistribution, age: float) -> float:
    """h(age) = H′(age), for a distribution that is not discrete."""
    if dist.kind == EXPONENTIAL:
        return dist.a
    if dist.kind == WEIBULL:
        return _weibull_hazard(1.0 / dist.b, dist.a, age)
    return _other_hazard(dist, age)


def _other_hazard(dist: NumericDistribution, age: float) -> float:
    if dist.kind == ADDITIVE_WEIBULL:
        return _weibull_hazard(dist.a, dist.b, age) + _weibull_hazard(dist.c, dist.d, age)
    if dist.kind == LOGNORMAL:
        return normal_hazard((math.log(age) - dist.a) / dist.b) / (dist.b * age) if age > 0.0 else 0.0
    if dist.kind == GAMMA:
        return (
            gamma_hazard(dist.a, dist.c, age / dist.b) / dist.b
            if age > 0.0
            else _weibull_hazard(1.0 / dist.b, dist.a, age)
        )
    if dist.kind == NORMAL:
        return normal_hazard((age - dist.a) / dist.b) / dist.b
    if dist.kind == GOMPERTZ:
        return dist.a * dist.c * _exp(dist.c * age)
    return _bounded_hazard(dist, age)


@inlined
def _exp(x: float) -> float:
    """e^x, capped: Python raises on overflow where compiled code does not, so both stop short of it."""
    return math.exp(x if x < 690.0 else 690.0)


@inlined
def _power(base: float, exponent: float) -> float:
    return _exp(exponent * math.log(base)) if base > 0.0 else 0.0


def _hazard_of_share(failed: float) -> float:
    return -math.log1p(-max(failed, 0.0)) if failed < 1.0 else math.inf


def _count_up_to(values: Sequence[float], age: float) -> int:
    low, high = 0, len(values)
    while low < high:
        middle = (low + high) >> 1
        if values[middle] <= age:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def _weibull_hazard(rate: float, shape: float, age: float) -> float:
    """shape·rate·(rate·age)^(shape − 1)."""
    if shape == 1.0:
        return rate
    if age <= 0.0 and shape < 1.0:
        return math.inf
    return shape * rate * _power(rate * age, shape - 1.0)


def _additive_weibull_at_hazard(dist: NumericDistribution, level: float) -> float:
    """Invert H by Newton's method on log H, which is convex in log age: from above the root it cannot overshoot."""
    log_level, log_a, log_c = math.log(level), math.log(dist.a), math.log(dist.c)
    log_age = min(log_level / dist.b - log_a, log_level / dist.d - log_c)
    for _ in range(100):
        first = math.exp(dist.b * (log_a + log_age) - log_level)
        second = math.exp(dist.d * (log_c + log_age) - log_level)
        step = math.log(first + second) * (first + second) / (dist.b * first + dist.d * second)
        log_age -= step
        if step < 1e-9:
            break
    return _exp(log_age)


def _triangular_at_hazard(dist: NumericDistribution, level: float) -> float:
    low, high, mode = dist.a, dist.b, dist.c
    failed = -math.expm1(-level)
    if failed * (high - low) <= mode - low:
        return low + math.sqrt(failed * (high - low) * (mode - low))
    return high - math.sqrt(math.exp(-level) * (high - low) * (high - mode))


def _triangular_cumulative_hazard(dist: NumericDistribution, age: float) -> float:
    low, high, mode = dist.a, dist.b, dist.c
    if age <= low:
        return 0.0
    if age >= high:
        return math.inf
    if age < mode:
        return _hazard_of_share((age - low) * (age - low) / ((high - low) * (mode - low)))
    return -math.log((high - age) * (high - age) / ((high - low) * (high - mode)))


def _bounded_hazard(dist: NumericDistribution, age: float) -> float:
    """The hazard of a uniform or triangular distribution."""
    low, high, mode = dist.a, dist.b, dist.c
    if age < low:
        return 0.0
    if age >= high:
        return math.inf
    if dist.kind == UNIFORM:
        return 1.0 / (high - age)
    if age < mode:
        return 2.0 * (age - low) / ((high - low) * (mode - low) - (age - low) * (age - low))
    return 2.0 / (high - age)
