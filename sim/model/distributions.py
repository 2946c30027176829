"""Distributions of lives and durations. In a scenario or its plant, every field is a number in its time unit."""

import math
from collections.abc import Callable, Iterator
from statistics import NormalDist, fmean
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field

from sim.model.errors import Problem, RamsimError, shown
from sim.model.parameters import Scope
from sim.model.schema_model import SchemaModel, is_deferred, optional
from sim.model.values import (
    TIME,
    Choice,
    Converted,
    MaybePositiveTime,
    Number,
    Numeric,
    Positive,
    PositiveRate,
    PositiveTime,
    Reals,
    Time,
    list_of,
)

Floats = NDArray[np.float64]

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
_MAX_CUMULATIVE_HAZARD = 1e9  # beyond it, ln f + H has lost its digits


class Distribution(SchemaModel):
    """The distribution of a time: the base of `Weibull`, `Exponential`, `Fixed` and the others.

    Its methods take a time or an array of times, and give the same. They raise `RamsimError` while a parameter has a
    unit ("2 y") or is an expression, since only a scenario gives that a value.

    Example:
        >>> life = ramsim.Exponential(mean=100)
        >>> life.expected_value(), round(life.cdf(100), 3), life.scaled(2).expected_value()
        (100.0, 0.632, 200.0)
    """

    is_discrete: ClassVar[bool] = False  # so it has no hazard

    @property
    def upper_bound(self) -> float:
        """The longest time that it can give."""
        return math.inf

    def expected_value(self) -> float:
        """The mean time. It is infinite if too large for a float."""
        self._require_numbers()
        try:
            return self._expected_value()
        except OverflowError:
            return math.inf

    def cdf(self, time: ArrayLike) -> Any:
        """F(t) = 1 − exp(−H(t)), the probability of a time of at most t."""
        return self._evaluate(lambda t: -np.expm1(-self._cumulative_hazard(t)), time, 0.0)

    def hazard(self, time: ArrayLike) -> Any:
        """h(t) = f(t) / (1 − F(t)). It is NaN at ages that no unit reaches."""

        def formula(t: Floats) -> Floats:
            so_far = self._cumulative_hazard(t)
            return np.where(so_far < _MAX_CUMULATIVE_HAZARD, np.exp(self._log_density(t) + so_far), math.nan)

        return self._evaluate(formula, time, 0.0)

    def log_density(self, time: ArrayLike) -> Any:
        """ln f(t), the logarithm of the probability density."""
        return self._evaluate(self._log_density, time, -math.inf)

    def scaled(self, factor: float) -> Self:
        """The distribution of the time multiplied by `factor`."""
        self._require_numbers()
        if not 0 < factor < math.inf:
            raise RamsimError(f"factor: expected a finite number above 0, got {shown(factor)}")
        return self._scaled(factor)

    # A subclass gives the next three. `fit` calls them directly, and they need not be right for t ≤ 0.

    def _expected_value(self) -> float:
        raise NotImplementedError

    def _cumulative_hazard(self, t: Floats) -> Floats:
        raise NotImplementedError

    def _log_density(self, t: Floats) -> Floats:
        raise RamsimError(f"{type(self).__name__} is discrete, so it has no density and no hazard")

    def _scaled(self, factor: float) -> Self:
        """Times are multiplied and rates divided. A subclass with any other key that depends on time overrides it."""
        keys = dict(self)
        for key, power in time_powers(type(self)).items():
            keys[key] = keys[key] * factor if power == 1 else keys[key] / factor
        return self.model_construct(**keys)

    def _evaluate(self, formula: Callable[[Floats], Floats], time: ArrayLike, below_zero: float) -> Any:
        self._require_numbers()
        t = np.array(time, float, ndmin=1)
        with np.errstate(all="ignore"):
            values = formula(t)
            if (undefined := (t == 0) & np.isnan(values)).any():  # such as 0 × ln 0: take the limit
                values[undefined] = formula(np.array([1e-300]))
        values[t < 0] = below_zero
        return values if np.ndim(time) else float(values[0])

    def _require_numbers(self) -> None:
        if is_deferred(tuple(vars(self).values())):
            raise RamsimError(f"{self!r} has a unit or an expression; give plain numbers, or take it from a scenario")


def time_powers(kind: type[SchemaModel]) -> dict[str, int]:
    """By key, 1 for each parameter that is a time and −1 for each that is a rate."""
    readers = ((key, reader) for key, field in kind.model_fields.items() for reader in field.metadata)
    return {key: power for key, reader in readers if isinstance(reader, Numeric) and (power := reader.dimensions[-1])}


class Fixed(Distribution):
    """Always the same time. A file writes it as a plain number or time.

    Attributes:
        value: The time.

    Example:
        >>> round(ramsim.Fixed(8).expected_value(), 1)
        8.0
    """

    sole_key = "value"
    is_discrete = True
    value: Time = Field(kw_only=False)

    @property
    def upper_bound(self) -> float:
        return self.value

    def _expected_value(self) -> float:
        return self.value

    def _cumulative_hazard(self, t: Floats) -> Floats:
        return np.where(t < self.value, 0.0, math.inf)


class Exponential(Distribution):
    """The exponential distribution, whose hazard is constant: H(t) = rate·t. Give `mean` or `rate`.

    Attributes:
        mean: The mean time, 1/rate.
        rate: Events per unit of time, 1/mean.

    Example:
        >>> ramsim.Exponential(mean=200).rate
        0.005
    """

    tag = "exponential"
    mean: MaybePositiveTime = optional(None)
    rate: PositiveRate = optional(None)

    def _problems(self) -> Iterator[Problem]:
        if len(self.model_fields_set) != 1:
            yield Problem((), f"expected either mean or rate, got {'both' if self.model_fields_set else 'neither'}")
        elif math.isinf(1 / (self.mean or self.rate)):
            yield Problem((), f"{shown(self.mean or self.rate)} is too small to calculate with")

    def _complete(self) -> None:
        if self.mean is not None:
            self.__dict__["rate"] = 1 / self.mean

    def _expected_value(self) -> float:
        return 1 / self.rate

    def _cumulative_hazard(self, t: Floats) -> Floats:
        return t / (self.mean or 1 / self.rate)

    def _log_density(self, t: Floats) -> Floats:
        return -self._cumulative_hazard(t) - math.log(self.mean or 1 / self.rate)

    def _scaled(self, factor: float) -> Self:
        return type(self)(rate=self.rate / factor)


class Weibull(Distribution):
    """The Weibull distribution, with the cumulative hazard H(t) = (t/scale)^shape.

    Attributes:
        shape: Above 1 for wear-out, below 1 for early failures.
        scale: The characteristic life, by which 63.2% have failed.

    Example:
        >>> round(ramsim.Weibull(shape=2, scale=1000).cdf(1000), 3)
        0.632
    """

    tag = "weibull"
    shape: Positive
    scale: PositiveTime

    def _expected_value(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)

    def _cumulative_hazard(self, t: Floats) -> Floats:
        return (t / self.scale) ** self.shape

    def _log_density(self, t: Floats) -> Floats:
        logs = np.log(t / self.scale)
        return math.log(self.shape / self.scale) + (self.shape - 1) * logs - np.exp(self.shape * logs)


class PowerLaw(Distribution):
    """The Weibull distribution written as a power law, with the cumulative hazard H(t) = rate·t^shape.

    Attributes:
        rate: The cumulative hazard at one unit of time.
        shape: The power of time.

    Example:
        >>> round(ramsim.PowerLaw(rate=0.01, shape=2).expected_value(), 1)
        8.9
    """

    tag = "power_law"
    rate: Positive
    shape: Positive

    def _expected_value(self) -> float:
        return math.pow(self.rate, -1 / self.shape) * math.gamma(1 + 1 / self.shape)

    def _cumulative_hazard(self, t: Floats) -> Floats:
        return np.exp(math.log(self.rate) + self.shape * np.log(t))

    def _log_density(self, t: Floats) -> Floats:
        return math.log(self.rate) + math.log(self.shape) + (self.shape - 1) * np.log(t) - self._cumulative_hazard(t)

    def _scaled(self, factor: float) -> Self:
        return self.model_construct(rate=self.rate / factor**self.shape, shape=self.shape)


class AdditiveWeibull(Distribution):
    """The bathtub curve, with the cumulative hazard H(t) = (a·t)^b + (c·t)^d.

    Attributes:
        a: 1/scale of the first term.
        b: Shape of the first term.
        c: 1/scale of the second term.
        d: Shape of the second term.

    Example:
        >>> round(ramsim.AdditiveWeibull(a=0.1, b=2, c=0.01, d=0.5).hazard(4), 3)
        0.105
    """

    tag = "additive_weibull"
    a: PositiveRate
    b: Positive
    c: PositiveRate
    d: Positive

    def _expected_value(self) -> float:
        """∫ exp(−H(t)) dt, summed over a grid in log t, which suits any scale."""
        step = 0.002
        with np.errstate(over="ignore"):
            times = np.exp(np.arange(-60, 60, step)) / max(self.a, self.c)
            return float(step * np.sum(times * np.exp(-self._cumulative_hazard(times))))

    def _cumulative_hazard(self, t: Floats) -> Floats:
        return (self.a * t) ** self.b + (self.c * t) ** self.d

    def _log_density(self, t: Floats) -> Floats:
        weighted = self.b * (self.a * t) ** self.b + self.d * (self.c * t) ** self.d
        return np.log(weighted / t) - self._cumulative_hazard(t)


class Lognormal(Distribution):
    """The lognormal distribution. Give `mu` and `sigma`, or `mean` and `sd`.

    They are related by sigma² = ln(1 + sd²/mean²) and mu = ln(mean) − sigma²/2.

    Attributes:
        mu: Mean of the logarithm of the time, in the scenario's time unit.
        sigma: Standard deviation of the logarithm.
        mean: Mean of the time.
        sd: Standard deviation of the time.

    Example:
        >>> round(ramsim.Lognormal(mean=8, sd=4).expected_value(), 1)
        8.0
    """

    tag = "lognormal"
    mu: Number = optional(None)
    sigma: Positive = optional(None)
    mean: MaybePositiveTime = optional(None)
    sd: MaybePositiveTime = optional(None)

    def _problems(self) -> Iterator[Problem]:
        if self.model_fields_set not in ({"mu", "sigma"}, {"mean", "sd"}):
            yield Problem((), f"expected mu and sigma, or mean and sd, got {', '.join(self._given()) or 'no keys'}")
        elif self.mean and self.sd and not 1e-150 < self.sd / self.mean < 1e150:
            yield Problem(("sd",), f"{shown(self.sd)} is too far from the mean, {shown(self.mean)}, to calculate with")

    def _complete(self) -> None:
        if self.mean and self.sd:
            variance = math.log1p((self.sd / self.mean) ** 2)
            self.__dict__.update(mu=math.log(self.mean) - variance / 2, sigma=math.sqrt(variance))

    def _expected_value(self) -> float:
        return math.exp(self.mu + self.sigma**2 / 2)

    def _cumulative_hazard(self, t: Floats) -> Floats:
        return _normal_tail((np.log(t) - self.mu) / self.sigma)

    def _log_density(self, t: Floats) -> Floats:
        logs = np.log(t)
        return -(((logs - self.mu) / self.sigma) ** 2) / 2 - logs - math.log(self.sigma) - _LOG_ROOT_TWO_PI

    def _scaled(self, factor: float) -> Self:
        return type(self)(mu=self.mu + math.log(factor), sigma=self.sigma)


class Gamma(Distribution):
    """The gamma distribution, with mean shape·scale.

    Attributes:
        shape: The number of exponential stages; it need not be whole.
        scale: The mean time of one stage.

    Example:
        >>> round(ramsim.Gamma(shape=2, scale=3).expected_value(), 1)
        6.0
    """

    tag = "gamma"
    shape: Positive
    scale: PositiveTime

    def _expected_value(self) -> float:
        return self.shape * self.scale

    def _cumulative_hazard(self, t: Floats) -> Floats:
        failed = _special().gammainc(self.shape, t / self.scale)
        hazard: Floats = -np.log1p(-failed)
        late = failed > 0.999  # where 1 − failed has lost its digits
        hazard[late] = -np.log(_special().gammaincc(self.shape, t[late] / self.scale))
        return hazard

    def _log_density(self, t: Floats) -> Floats:
        x = t / self.scale
        return (self.shape - 1) * np.log(x) - x - math.log(self.scale) - math.lgamma(self.shape)


class Normal(Distribution):
    """The normal distribution, conditioned on being positive.

    Attributes:
        mean: The mean before conditioning.
        sd: The standard deviation before conditioning.

    Example:
        >>> round(ramsim.Normal(mean=10, sd=2).expected_value(), 1)
        10.0
    """

    tag = "normal"
    mean: Time
    sd: PositiveTime

    def _expected_value(self) -> float:
        return self.mean + self.sd * NormalDist().pdf(self.mean / self.sd) / NormalDist().cdf(self.mean / self.sd)

    def _cumulative_hazard(self, t: Floats) -> Floats:
        return _normal_tail((t - self.mean) / self.sd) - _normal_tail(-self.mean / self.sd)

    def _log_density(self, t: Floats) -> Floats:
        z = (t - self.mean) / self.sd
        return _normal_tail(-self.mean / self.sd) - z**2 / 2 - math.log(self.sd) - _LOG_ROOT_TWO_PI


class Gompertz(Distribution):
    """The Gompertz distribution, whose hazard grows exponentially: H(t) = a·(e^(c·t) − 1).

    Attributes:
        a: The factor of the cumulative hazard.
        c: The rate at which the hazard grows.

    Example:
        >>> round(ramsim.Gompertz(a=0.5, c=0.01).hazard(0), 3)
        0.005
    """

    tag = "gompertz"
    a: Positive
    c: PositiveRate

    def _expected_value(self) -> float:
        return float(_special().hyperu(1.0, 1.0, self.a)) / self.c  # U(1, 1, a) = e^a · E1(a)

    def _cumulative_hazard(self, t: Floats) -> Floats:
        return self.a * np.expm1(self.c * t)

    def _log_density(self, t: Floats) -> Floats:
        return math.log(self.a) + math.log(self.c) + self.c * t - self._cumulative_hazard(t)


class _Range(Distribution):
    """A distribution between two times."""

    low: Time
    high: Time

    @property
    def upper_bound(self) -> float:
        return self.high

    def _problems(self) -> Iterator[Problem]:
        if self.high <= self.low:
            yield Problem(("high",), f"expected a time above low ({shown(self.low)}), got {shown(self.high)}")


class Uniform(_Range):
    """Any time from `low` to `high`, each equally likely.

    Attributes:
        low: The shortest time.
        high: The longest time.

    Example:
        >>> round(ramsim.Uniform(low=2, high=6).expected_value(), 1)
        4.0
    """

    tag = "uniform"

    def _expected_value(self) -> float:
        return (self.low + self.high) / 2

    def _cumulative_hazard(self, t: Floats) -> Floats:
        return -np.log1p(-np.clip((t - self.low) / (self.high - self.low), 0, 1))

    def _log_density(self, t: Floats) -> Floats:
        return np.where((self.low <= t) & (t <= self.high), -np.log(self.high - self.low), -np.inf)


class Triangular(_Range):
    """A time from `low` to `high`, most likely near `mode`.

    Attributes:
        low: The shortest time.
        high: The longest time.
        mode: The most likely time.

    Example:
        >>> round(ramsim.Triangular(low=1, mode=2, high=6).expected_value(), 1)
        3.0
    """

    tag = "triangular"
    mode: Time

    def _problems(self) -> Iterator[Problem]:
        yield from super()._problems()
        if self.low < self.high and not self.low <= self.mode <= self.high:
            span = f"from low ({shown(self.low)}) to high ({shown(self.high)})"
            yield Problem(("mode",), f"expected a time {span}, got {shown(self.mode)}")

    def _expected_value(self) -> float:
        return (self.low + self.mode + self.high) / 3

    def _cumulative_hazard(self, t: Floats) -> Floats:
        low, mode, high = self.low, self.mode, self.high
        t = np.clip(t, low, high)
        rising = -np.log1p(-((t - low) ** 2) / ((high - low) * (mode - low)))
        falling = -np.log((high - t) ** 2 / ((high - low) * (high - mode)))
        return np.select([t == low, t == high, t < mode], [0, np.inf, rising], falling)

    def _log_density(self, t: Floats) -> Floats:
        height = np.fmin((t - self.low) / (self.mode - self.low), (self.high - t) / (self.high - self.mode))
        return np.asarray(np.log(2 * np.maximum(height, 0) / (self.high - self.low)))


class Empirical(Distribution):
    """One of `values`, each equally likely.

    Attributes:
        values: The observed times.

    Example:
        >>> round(ramsim.Empirical(values=[2, 3, 7]).expected_value(), 1)
        4.0
    """

    tag = "empirical"
    is_discrete = True
    values: Annotated[Reals, list_of(Time)]

    @property
    def upper_bound(self) -> float:
        return max(self.values)

    def _problems(self) -> Iterator[Problem]:
        if not self.values:
            yield Problem(("values",), "expected at least one time, got []")

    def _expected_value(self) -> float:
        return fmean(self.values)

    def _cumulative_hazard(self, t: Floats) -> Floats:
        return np.asarray(-np.log1p(-np.searchsorted(sorted(self.values), t, side="right") / len(self.values)))

    def _scaled(self, factor: float) -> Self:
        return self.model_construct(values=tuple(value * factor for value in self.values))


def _special() -> Any:
    from scipy import special  # slow to import, and a simulation does not need it

    return special


def _normal_tail(z: Floats | float) -> Floats:
    """−ln(1 − Φ(z))."""
    return np.asarray(-_special().log_ndtr(-z))


def can_be_zero(distribution: Distribution) -> bool:
    """Whether exactly 0 has a probability above 0."""
    if isinstance(distribution, Empirical):
        return 0 in distribution.values
    return isinstance(distribution, Fixed) and distribution.value == 0


def _read_fixed(value: Any, scope: Scope | None) -> Fixed:
    if value is None or isinstance(value, list | bool):
        raise ValueError(f"expected a time or a distribution such as {{exponential: {{mean: 9}}}}, got {shown(value)}")
    return Fixed.model_construct(value=TIME.read(value, scope))


_KINDS = (
    *(Fixed, Exponential, Weibull, PowerLaw, AdditiveWeibull, Lognormal),
    *(Gamma, Normal, Gompertz, Uniform, Triangular, Empirical),
)
DISTRIBUTION = Choice("distribution", lambda: _KINDS, _read_fixed)
Duration = Annotated[Converted[Distribution, Distribution | float | str], DISTRIBUTION]
NO_TIME = Fixed.model_construct(value=0.0)
