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
    values: Sequence[float] = ()  # of an EMPIRICAL law, ascending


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
    raise TypeError(f"no law for {distribution!r}")


@inlined
def is_discrete(law: NumericDistribution) -> bool:
    return law.kind <= EMPIRICAL


@inlined
def quantile(law: NumericDistribution, uniform: float) -> float:
    """The value below which this share of the distribution lies."""
    if law.kind == LOGNORMAL:
        return _exp(law.a + law.b * normal_quantile(uniform))
    if law.kind == UNIFORM:
        return law.a + uniform * (law.b - law.a)
    return age_at_hazard(law, -math.log(1.0 - uniform))


@inlined
def age_at_hazard(law: NumericDistribution, level: float) -> float:
    """The least age at which H reaches `level`."""
    if law.kind == EXPONENTIAL:
        return level * law.b
    if law.kind == WEIBULL and level > 0.0:
        return law.b * _exp(law.c * math.log(level))
    return _other_age_at_hazard(law, max(level, 1e-300))


def _other_age_at_hazard(law: NumericDistribution, level: float) -> float:
    """Apart from `age_at_hazard` so that the compiler inlines the two common laws."""
    if law.kind == FIXED:
        return law.a
    if law.kind == EMPIRICAL:
        return law.values[min(int(-math.expm1(-level) * len(law.values)), len(law.values) - 1)]
    if law.kind == LOGNORMAL:
        return _exp(law.a + law.b * normal_at_hazard(level))
    if law.kind == ADDITIVE_WEIBULL:
        return _additive_weibull_at_hazard(law, level)
    if law.kind == GAMMA:
        return law.b * gamma_at_hazard(law.a, law.c, level)
    if law.kind == NORMAL:
        return max(law.a + law.b * normal_at_hazard(level + law.c), 0.0)
    if law.kind == GOMPERTZ:
        return math.log1p(level / law.a) / law.c
    if law.kind == UNIFORM:
        return law.a - math.expm1(-level) * (law.b - law.a)
    if law.kind == TRIANGULAR:
        return _triangular_at_hazard(law, level)
    return 0.0  # a Weibull law at level 0


@inlined
def cumulative_hazard(law: NumericDistribution, age: float) -> float:
    """H(age) = −log P(life > age); infinite from the end of a bounded life."""
    if age <= 0.0:
        return 0.0
    if law.kind == EXPONENTIAL:
        return age * law.a
    if law.kind == WEIBULL:
        return _power(age / law.b, law.a)
    return _other_cumulative_hazard(law, age)


def _other_cumulative_hazard(law: NumericDistribution, age: float) -> float:
    if law.kind == FIXED:
        return 0.0 if age < law.a else math.inf
    if law.kind == EMPIRICAL:
        return _hazard_of_share(_count_up_to(law.values, age) / len(law.values))
    if law.kind == LOGNORMAL:
        return normal_cumulative_hazard((math.log(age) - law.a) / law.b)
    if law.kind == ADDITIVE_WEIBULL:
        return _power(law.a * age, law.b) + _power(law.c * age, law.d)
    if law.kind == GAMMA:
        return gamma_cumulative_hazard(law.a, law.c, age / law.b)
    if law.kind == NORMAL:
        return normal_cumulative_hazard((age - law.a) / law.b) - law.c
    if law.kind == GOMPERTZ:
        return law.a * math.expm1(min(law.c * age, 700.0))
    if law.kind == UNIFORM:
        return _hazard_of_share((age - law.a) / (law.b - law.a))
    return _triangular_cumulative_hazard(law, age)


@inlined
def hazard(law: NumericDistribution, age: float) -> float:
    """h(age) = H′(age), for a law that is not discrete."""
    if law.kind == EXPONENTIAL:
        return law.a
    if law.kind == WEIBULL:
        return _weibull_hazard(1.0 / law.b, law.a, age)
    return _other_hazard(law, age)


def _other_hazard(law: NumericDistribution, age: float) -> float:
    if law.kind == ADDITIVE_WEIBULL:
        return _weibull_hazard(law.a, law.b, age) + _weibull_hazard(law.c, law.d, age)
    if law.kind == LOGNORMAL:
        return normal_hazard((math.log(age) - law.a) / law.b) / (law.b * age) if age > 0.0 else 0.0
    if law.kind == GAMMA:
        return (
            gamma_hazard(law.a, law.c, age / law.b) / law.b if age > 0.0 else _weibull_hazard(1.0 / law.b, law.a, age)
        )
    if law.kind == NORMAL:
        return normal_hazard((age - law.a) / law.b) / law.b
    if law.kind == GOMPERTZ:
        return law.a * law.c * _exp(law.c * age)
    return _bounded_hazard(law, age)


@inlined
def _exp(x: float) -> float:
    """Python raises on overflow where compiled code does not, so both stop short of it."""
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


def _additive_weibull_at_hazard(law: NumericDistribution, level: float) -> float:
    """Newton's method on log H, which is convex in log age: from above the root it cannot overshoot."""
    log_level, log_a, log_c = math.log(level), math.log(law.a), math.log(law.c)
    log_age = min(log_level / law.b - log_a, log_level / law.d - log_c)
    for _ in range(100):
        first = math.exp(law.b * (log_a + log_age) - log_level)
        second = math.exp(law.d * (log_c + log_age) - log_level)
        step = math.log(first + second) * (first + second) / (law.b * first + law.d * second)
        log_age -= step
        if step < 1e-9:
            break
    return _exp(log_age)


def _triangular_at_hazard(law: NumericDistribution, level: float) -> float:
    low, high, mode = law.a, law.b, law.c
    failed = -math.expm1(-level)
    if failed * (high - low) <= mode - low:
        return low + math.sqrt(failed * (high - low) * (mode - low))
    return high - math.sqrt(math.exp(-level) * (high - low) * (high - mode))


def _triangular_cumulative_hazard(law: NumericDistribution, age: float) -> float:
    low, high, mode = law.a, law.b, law.c
    if age <= low:
        return 0.0
    if age >= high:
        return math.inf
    if age < mode:
        return _hazard_of_share((age - low) * (age - low) / ((high - low) * (mode - low)))
    return -math.log((high - age) * (high - age) / ((high - low) * (high - mode)))


def _bounded_hazard(law: NumericDistribution, age: float) -> float:
    """Of a uniform or triangular law."""
    low, high, mode = law.a, law.b, law.c
    if age < low:
        return 0.0
    if age >= high:
        return math.inf
    if law.kind == UNIFORM:
        return 1.0 / (high - age)
    if age < mode:
        return 2.0 * (age - low) / ((high - low) * (mode - low) - (age - low) * (age - low))
    return 2.0 / (high - age)
