"""Distributions of lives and durations. In a scenario or its plant, every field is a number in its time unit."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar

from pydantic import Field

from sim.model.errors import Problem, shown
from sim.model.parameters import Scope
from sim.model.schema_model import SchemaModel, optional
from sim.model.values import (
    POSITIVE_TIME,
    TIME,
    Choice,
    Converted,
    MaybeReal,
    Number,
    Positive,
    PositiveRate,
    PositiveTime,
    Reals,
    Time,
    list_of,
)


class Distribution(SchemaModel):
    """The distribution of a time."""

    is_discrete: ClassVar[bool] = False  # so it has no hazard

    @property
    def upper_bound(self) -> float:
        return math.inf


class Fixed(Distribution):
    """Always the same time. A file writes it as a plain number or time."""

    sole_key = "value"
    is_discrete = True
    value: Time = Field(description="The time.", kw_only=False)

    @property
    def upper_bound(self) -> float:
        return self.value


class Exponential(Distribution):
    """Constant hazard: H(t) = rate·t. Give `mean` or `rate`."""

    tag = "exponential"
    mean: Annotated[MaybeReal, POSITIVE_TIME] = optional(None, "The mean time, 1/rate.")
    rate: PositiveRate = optional(None, "Events per unit of time, 1/mean.")

    def _problems(self) -> Iterator[Problem]:
        if len(self.model_fields_set) != 1:
            yield Problem((), f"expected either mean or rate, got {'both' if self.model_fields_set else 'neither'}")
        elif math.isinf(1 / (self.mean or self.rate)):
            yield Problem((), f"{shown(self.mean or self.rate)} is too small to calculate with")

    def _complete(self) -> None:
        if self.mean is not None:
            self.__dict__["rate"] = 1 / self.mean


class Weibull(Distribution):
    """H(t) = (t/scale)^shape."""

    tag = "weibull"
    shape: Positive = Field(description="Above 1 for wear-out, below 1 for early failures.")
    scale: PositiveTime = Field(description="The characteristic life, by which 63.2% have failed.")


class PowerLaw(Distribution):
    """H(t) = rate·t^shape."""

    tag = "power_law"
    rate: Positive = Field(description="The cumulative hazard at one unit of time.")
    shape: Positive = Field(description="The power of time.")


class AdditiveWeibull(Distribution):
    """The bathtub curve: H(t) = (a·t)^b + (c·t)^d."""

    tag = "additive_weibull"
    a: PositiveRate = Field(description="1/scale of the first term.")
    b: Positive = Field(description="Shape of the first term.")
    c: PositiveRate = Field(description="1/scale of the second term.")
    d: Positive = Field(description="Shape of the second term.")


class Lognormal(Distribution):
    """Give `mu` and `sigma`, or `mean` and `sd`: sigma² = ln(1 + sd²/mean²), mu = ln(mean) − sigma²/2."""

    tag = "lognormal"
    mu: Number = optional(None, "Mean of the logarithm of the time, in the scenario's time unit.")
    sigma: Positive = optional(None, "Standard deviation of the logarithm.")
    mean: Annotated[MaybeReal, POSITIVE_TIME] = optional(None, "Mean of the time.")
    sd: Annotated[MaybeReal, POSITIVE_TIME] = optional(None, "Standard deviation of the time.")

    def _problems(self) -> Iterator[Problem]:
        if self.model_fields_set not in ({"mu", "sigma"}, {"mean", "sd"}):
            yield Problem((), f"expected mu and sigma, or mean and sd, got {', '.join(self._given()) or 'no keys'}")
        elif self.mean and self.sd and not 1e-150 < self.sd / self.mean < 1e150:
            yield Problem(("sd",), f"{shown(self.sd)} is too far from the mean, {shown(self.mean)}, to calculate with")

    def _complete(self) -> None:
        if self.mean and self.sd:
            variance = math.log1p((self.sd / self.mean) ** 2)
            self.__dict__.update(mu=math.log(self.mean) - variance / 2, sigma=math.sqrt(variance))


class Gamma(Distribution):
    """The gamma distribution, with mean shape·scale."""

    tag = "gamma"
    shape: Positive = Field(description="The number of exponential stages; it need not be whole.")
    scale: PositiveTime = Field(description="The mean time of one stage.")


class Normal(Distribution):
    """The normal distribution, conditioned on being positive."""

    tag = "normal"
    mean: Time = Field(description="The mean before conditioning.")
    sd: PositiveTime = Field(description="The standard deviation before conditioning.")


class Gompertz(Distribution):
    """H(t) = a·(e^(c·t) − 1)."""

    tag = "gompertz"
    a: Positive = Field(description="The factor of the cumulative hazard.")
    c: PositiveRate = Field(description="The rate at which the hazard grows.")


class _Range(Distribution):
    low: Time = Field(description="The shortest time.")
    high: Time = Field(description="The longest time.")

    @property
    def upper_bound(self) -> float:
        return self.high

    def _problems(self) -> Iterator[Problem]:
        if self.high <= self.low:
            yield Problem(("high",), f"expected a time above low ({shown(self.low)}), got {shown(self.high)}")


class Uniform(_Range):
    """Any time from `low` to `high`, each equally likely."""

    tag = "uniform"


class Triangular(_Range):
    """A time from `low` to `high`, most likely near `mode`."""

    tag = "triangular"
    mode: Time = Field(description="The most likely time.")

    def _problems(self) -> Iterator[Problem]:
        yield from super()._problems()
        if self.low < self.high and not self.low <= self.mode <= self.high:
            span = f"from low ({shown(self.low)}) to high ({shown(self.high)})"
            yield Problem(("mode",), f"expected a time {span}, got {shown(self.mode)}")


class Empirical(Distribution):
    """One of `values`, each equally likely."""

    tag = "empirical"
    is_discrete = True
    values: Annotated[Reals, list_of(Time)] = Field(description="The observed times.")

    @property
    def upper_bound(self) -> float:
        return max(self.values)

    def _problems(self) -> Iterator[Problem]:
        if not self.values:
            yield Problem(("values",), "expected at least one time, got []")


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
