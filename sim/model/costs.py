"""The demand on the system, and the cost of its stops."""

import math
from collections.abc import Iterator
from typing import Annotated, Any

from sim.model.errors import Problem
from sim.model.parameters import Scope
from sim.model.schema_model import SchemaModel, optional
from sim.model.values import POSITIVE_RATE, Amount, Positive, PositiveTime, Rate, Reader, Reals, list_of


class Costs(SchemaModel):
    """What the system's stops cost.

    Attributes:
        downtime: Per unit of time down.
        failure: For each system failure.
        planned_stop: For each planned stop.

    Example:
        >>> costs = ramsim.Costs(downtime=500, failure=2000)
    """

    downtime: Rate = optional(0.0)
    failure: Amount = optional(0.0)
    planned_stop: Amount = optional(0.0)


class Demand(SchemaModel):
    """A profile of demand that repeats: value i, times `scale`, holds from i × step.

    Attributes:
        values: The levels of demand, in order.
        step: How long each level holds.
        scale: Multiplies every level.

    Example:
        >>> day_and_night = ramsim.Demand(values=[100, 60], step="12 h")
    """

    values: Annotated[Reals, list_of(Rate)]
    step: PositiveTime = optional(1.0)
    scale: Positive = optional(1.0)

    def _problems(self) -> Iterator[Problem]:
        if not 0 < max(self.values, default=0) * self.scale < math.inf:
            got = "one that overflows" if max(self.values, default=0) * self.scale else "none"
            yield Problem((), f"expected a profile with some finite demand above 0, got {got}")


class LevelOrProfile(Reader):
    """Reads `demand`: a constant level, or a profile."""

    def read(self, value: Any, scope: Scope | None) -> Any:
        if isinstance(value, dict | Demand):
            return Demand.__pydantic_validator__.validate_python(value, context=scope)
        return POSITIVE_RATE.read(value, scope)

    def schema(self) -> dict[str, Any]:
        return {"anyOf": [*POSITIVE_RATE.schema()["anyOf"], {"$use": "Demand"}]}
