"""Work on units, and the crews and stores that it needs."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field

from sim.model.distributions import NO_TIME, Duration
from sim.model.errors import Problem, shown
from sim.model.parameters import Scope
from sim.model.schema_model import SchemaModel, optional
from sim.model.values import (
    INTEGER,
    Amount,
    Choice,
    Count,
    MaybeWhole,
    Naming,
    Number,
    PositiveCount,
    Rate,
    Share,
)

MAX_FIRST_ORDERS = 100_000


class KeepAge(SchemaModel):
    """Imperfect repair in which the age becomes q × age (Kijima II).

    Attributes:
        share: q, the share of the age that is kept.

    Example:
        >>> overhaul = ramsim.Job(time=24, restores=ramsim.KeepAge(0.3))
    """

    tag = "keep_age"
    sole_key = "share"
    share: Share = Field(kw_only=False)


class KeepAddedAge(SchemaModel):
    """Imperfect repair in which the age becomes base + q × (age − base) (Kijima I).

    The base is the age that the last such job left.

    Attributes:
        share: q, the share of the added age that is kept.

    Example:
        >>> service = ramsim.Job(time=4, restores=ramsim.KeepAddedAge(0.5))
    """

    tag = "keep_added_age"
    sole_key = "share"
    share: Share = Field(kw_only=False)


def _read_restores(value: Any, scope: Scope | None) -> str:
    if not isinstance(value, str) or value not in ("new", "minimal"):
        raise ValueError(f"expected new, minimal, {{keep_age: q}} or {{keep_added_age: q}}, got {shown(value)}")
    return value


RESTORATION = Choice("restoration", lambda: (KeepAge, KeepAddedAge), _read_restores)


class Work(SchemaModel):
    """The keys that jobs and tests have in common."""

    time: Duration = optional(NO_TIME)
    cost: Amount = optional(0.0)
    crew: Annotated[str | None, Naming("crew")] = optional(None)
    priority: Number = optional(0.0)


class Job(Work):
    """A repair or a maintenance job.

    Attributes:
        time: How long the work takes.
        cost: Paid when the work starts.
        crew: The crew that does it; without one it need not wait.
        priority: Higher goes first in a queue.
        restores: The age that the job leaves.
        spare: The store that it takes one spare from.

    Example:
        >>> repair = ramsim.Job(time=ramsim.Lognormal(mean=8, sd=4), cost=300, crew="fitters")
    """

    restores: Annotated[Literal["new", "minimal"] | KeepAge | KeepAddedAge, RESTORATION] = optional("new")
    spare: Annotated[str | None, Naming("store")] = optional(None)


class Test(Work):
    """A test for hidden failures. It restores nothing.

    Attributes:
        time: How long the work takes.
        cost: Paid when the work starts.
        crew: The crew that does it; without one it need not wait.
        priority: Higher goes first in a queue.
        finds: The probability that it finds a hidden failure.

    Example:
        >>> proof_test = ramsim.Test(time=2, finds=0.9)
    """

    __test__ = False  # not one for pytest to collect
    finds: Share = optional(1.0)


class Crew(SchemaModel):
    """People or equipment that jobs queue for.

    Attributes:
        size: How many jobs it can do at once.

    Example:
        >>> crews = {"fitters": ramsim.Crew(size=2)}
    """

    size: PositiveCount = optional(1)


class Store(SchemaModel):
    """A stock of one kind of spare.

    Attributes:
        stock: Spares on hand at time 0.
        reorder_at: It orders while on hand + on order − jobs without a spare is at or below this; else never.
        order: Spares in one order.
        lead_time: From an order to its delivery.
        price: Of one spare, paid when it is ordered, and at time 0 for the stock.
        holding_cost: Per spare on hand per unit of time.

    Example:
        >>> seals = ramsim.Store(stock=2, reorder_at=1, lead_time="3 wk", price=150)
    """

    stock: Count = optional(0)
    reorder_at: Annotated[MaybeWhole, INTEGER] = optional(None)
    order: PositiveCount = optional(1)
    lead_time: Duration = optional(NO_TIME)
    price: Amount = optional(0.0)
    holding_cost: Rate = optional(0.0)

    def _problems(self) -> Iterator[Problem]:
        if self.reorder_at is not None and self.reorder_at - self.stock > MAX_FIRST_ORDERS * self.order:
            excess = f"more than {MAX_FIRST_ORDERS:,} orders at time 0"
            yield Problem(("reorder_at",), f"{self.reorder_at} would place {excess}; raise stock or order")
