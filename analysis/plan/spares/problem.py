"""The keys of a `spares` problem."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from analysis.plan.problems import Mistake, Problem
from sim.model.schema_model import optional
from sim.model.values import (
    AMOUNT,
    COUNT,
    HORIZON,
    SHARE,
    Amount,
    Count,
    Flag,
    MaybeReal,
    MaybeWhole,
    PositiveRate,
    Real,
    Time,
)

_MOST_FAILURES = 30_000  # with three times as many, as in the chart, the units still fit in a scenario
_FEWEST_FAILURES = 1e-100


class SparesProblem(Problem):
    """The keys of a `spares` problem."""

    horizon: Annotated[Real, HORIZON] = Field(description="The period to get through.")
    rate: PositiveRate = Field(description="The failure rate of the running unit.")
    standby_time: Time = Field(description="The time that a standby unit takes to take over.")
    shelf_time: Time = Field(description="The time that a shelf spare takes to be fitted.")
    price: Amount = Field(description="Of a standby unit.")
    shelf_price: Annotated[MaybeReal, AMOUNT] = optional(None, "Of a shelf spare; by default `price`.")
    holding: Amount = optional(0.0, "The cost of keeping a shelf spare for the period.")
    loss: Amount = Field(description="The cost of being down for the whole period.")
    no_standby_cost: Amount = optional(0.0, "A charge for having no standby unit.")
    max_standby: Count = Field(description="The most standby units.")
    max_shelf: Annotated[MaybeWhole, COUNT] = optional(None, "The most shelf spares that the store can hold.")
    standby_first: Flag = optional(False, "If true, shelf spares are allowed only once there are `max_standby`.")
    budget: Annotated[MaybeReal, AMOUNT] = optional(None, "The most to spend on purchases.")
    min_availability: Annotated[MaybeReal, SHARE] = optional(None, "The least share of the period to be up.")
    formula: Literal["exact", "paper"] = optional("exact", "The true downtime, or the paper's formula for it.")

    @property
    def spare_price(self) -> float:
        return self.price if self.shelf_price is None else self.shelf_price

    @property
    def failures(self) -> float:
        """Expected in a whole period of running."""
        return self.rate * self.horizon

    def _problems(self) -> Iterator[Mistake]:
        if not _FEWEST_FAILURES <= self.failures <= _MOST_FAILURES:
            expected = f"from {_FEWEST_FAILURES:g} to {_MOST_FAILURES:,} failures in the horizon"
            yield Mistake(("rate",), f"expected {expected}, got {self.failures:g}")
