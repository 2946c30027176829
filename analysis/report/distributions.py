"""A distribution in a few words. Its mean shows up a slip such as a rate typed for a mean."""

import math
from statistics import NormalDist, fmean

from analysis.report.numbers import EXACT_DIGITS, significant
from sim.model import distributions as laws


def distribution_text(distribution: laws.Distribution, time_unit: str) -> str:
    if isinstance(distribution, laws.Fixed):
        return f"{significant(distribution.value, EXACT_DIGITS)} {time_unit}"
    family = str(distribution.tag).replace("_", " ").replace("weibull", "Weibull").replace("gompertz", "Gompertz")
    try:
        return f"{significant(mean_time(distribution))} {time_unit} on average ({family})"
    except OverflowError:
        return f"an immense time on average ({family})"


def mean_time(distribution: laws.Distribution) -> float:
    match distribution:
        case laws.Fixed(value=value):
            return value
        case laws.Exponential(rate=rate):
            return 1 / rate
        case laws.Weibull(shape=shape, scale=scale):
            return scale * math.gamma(1 + 1 / shape)
        case laws.PowerLaw(rate=rate, shape=shape):
            return math.pow(rate, -1 / shape) * math.gamma(1 + 1 / shape)
        case laws.Lognormal(mu=mu, sigma=sigma):
            return math.exp(mu + sigma**2 / 2)
        case laws.Gamma(shape=shape, scale=scale):
            return shape * scale
        case laws.Normal(mean=mean, sd=sd):
            return mean + sd * NormalDist().pdf(mean / sd) / NormalDist().cdf(mean / sd)
        case laws.Triangular(low=low, mode=mode, high=high):
            return (low + mode + high) / 3
        case laws.Uniform(low=low, high=high):
            return (low + high) / 2
        case laws.Empirical(values=values):
            return fmean(values)
        case laws.Gompertz(a=a, c=c):
            from scipy.special import hyperu

            return float(hyperu(1.0, 1.0, a)) / c  # U(1, 1, a) = e^a · E1(a)
        case laws.AdditiveWeibull():
            return _bathtub_mean(distribution)
    raise TypeError(f"no mean is known for {type(distribution).__name__}")


def _bathtub_mean(life: laws.AdditiveWeibull) -> float:
    """∫ exp(−H(t)) dt, summed over a grid in log t, which suits any scale."""
    import numpy as np

    step = 0.002
    with np.errstate(over="ignore"):
        times = np.exp(np.arange(-60, 60, step)) / max(life.a, life.c)
        return float(step * np.sum(times * np.exp(-((life.a * times) ** life.b) - (life.c * times) ** life.d)))
