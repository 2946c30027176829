"""Work on units, and the crews and stores that it needs."""

from __future__ import annotations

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
    """The age becomes q × age (Kijima II)."""

    tag = "keep_age"
    sole_key = "share"
    share: Share = Field(description="q, the share of the age that is kept.", kw_only=False)


class KeepAddedAge(SchemaModel):
    """The age becomes base + q × (age − base), where base is what the last such job left (Kijima I)."""

    tag = "keep_added_age"
    sole_key = "share"
    share: Share = Field(description="q, the share of the added age that is kept.", kw_only=False)


def _read_restores(value: Any, scope: Scope | None) -> str:
    if not isinstance(value, str) or value not in ("new", "minimal"):
        raise ValueError(f"expected new, minimal, {{keep_age: q}} or {{keep_added_age: q}}, got {shown(value)}")
    return value


RESTORATION = Choice("restoration", lambda: (KeepAge, KeepAddedAge), _read_restores)


class Work(SchemaModel):
    time: Duration = optional(NO_TIME, "How long the work takes.")
    cost: Amount = optional(0.0, "Paid when the work starts.")
    crew: Annotated[str | None, Naming("crew")] = optional(None, "The crew that does it; without one it need not wait.")
    priority: Number = optional(0.0, "Higher goes first in a queue.")


class Job(Work):
    """A repair or a maintenance job."""

    restores: Annotated[Literal["new", "minimal"] | KeepAge | KeepAddedAge, RESTORATION] = optional(
        "new", "The age that the job leaves."
    )
    spare: Annotated[str | None, Naming("store")] = optional(None, "The store that it takes one spare from.")


class Test(Work):
    """A test for hidden failures. It restores nothing."""

    __test__ = False  # not one for pytest to collect
    finds: Share = optional(1.0, "The probability that it finds a hidden failure.")


class Crew(SchemaModel):
    """People or equipment that jobs queue for."""

    size: PositiveCount = optional(1, "How many jobs it can do at once.")


class Store(SchemaModel):
    """A stock of one kind of spare."""

    stock: Count = optional(0, "Spares on hand at time 0.")
    reorder_at: Annotated[MaybeWhole, INTEGER] = optional(
        None, "It orders while on hand + on order − jobs without a spare is at or below this; else never."
    )
    order: PositiveCount = optional(1, "Spares in one order.")
    lead_time: Duration = optional(NO_TIME, "From an order to its delivery.")
    price: Amount = optional(0.0, "Of one spare, paid when it is ordered, and at time 0 for the stock.")
    holding_cost: Rate = optional(0.0, "Per spare on hand per unit of time.")

    def _problems(self) -> Iterator[Problem]:
        if self.reorder_at is not None and self.reorder_at - self.stock > MAX_FIRST_ORDERS * self.order:
            excess = f"more than {MAX_FIRST_ORDERS:,} orders at time 0"
            yield Problem(("reorder_at",), f"{self.reorder_at} would place {excess}; raise stock or order")
