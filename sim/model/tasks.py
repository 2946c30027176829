"""What happens to units from outside: maintenance tasks and common-cause shocks."""

from collections.abc import Iterator
from typing import Annotated

from sim.model.distributions import Duration, can_be_zero
from sim.model.errors import Problem
from sim.model.jobs import Job, Test
from sim.model.schema_model import SchemaModel, optional
from sim.model.values import (
    Flag,
    Items,
    MaybeCount,
    MaybeName,
    MaybePositiveTime,
    MaybeRate,
    MaybeReals,
    MaybeTime,
    Name,
    Share,
    Time,
    list_of,
)

_TRIGGERS = ("every", "at", "at_age", "on_system_failure")


class Task(SchemaModel):
    """Maintenance or a test, for each of `units` separately: one trigger, any conditions, and `do` or `test`.

    Attributes:
        name: Its name in the event log; by default task 1, task 2, ...
        units: Units or components.
        every: Trigger: at this interval on the calendar.
        first: The first time of `every`; by default one interval.
        at: Trigger: at these times.
        at_age: Trigger: when the first mode has gained this age.
        on_system_failure: Trigger: when a unit's failure brings the system down.
        if_age_above: Only if the first mode's age is at least this.
        if_hazard_above: Only if the failure intensity is at least this.
        if_state_above: Only if the condition is at least this state.
        do: The maintenance job.
        test: The test for hidden failures.

    Example:
        >>> overhaul = ramsim.Task(units=["pump"], every="1 y", do=ramsim.Job(time=24, cost=900))
    """

    name: MaybeName = optional(None)
    units: Items[Name]
    every: MaybePositiveTime = optional(None)
    first: MaybeTime = optional(None)
    at: Annotated[MaybeReals, list_of(Time)] = optional(None)
    at_age: MaybePositiveTime = optional(None)
    on_system_failure: Flag = optional(False)
    if_age_above: MaybeTime = optional(None)
    if_hazard_above: MaybeRate = optional(None)
    if_state_above: MaybeCount = optional(None)
    do: Job | None = optional(None)
    test: Test | None = optional(None)

    def _problems(self) -> Iterator[Problem]:
        triggers = [key for key in _TRIGGERS if getattr(self, key) is not None and getattr(self, key) is not False]
        if len(triggers) != 1:
            got = " and ".join(triggers) or "none"
            yield Problem((), f"expected exactly one trigger of {', '.join(_TRIGGERS)}, got {got}")
        if self.first is not None and self.every is None:
            yield Problem(("first",), "needs every, whose first time it sets")
        if (self.do is None) == (self.test is None):
            yield Problem((), f"expected either do or test, got {'both' if self.do else 'neither'}")


class CommonCause(SchemaModel):
    """Shocks that can fail several units at once.

    Attributes:
        name: Its name in the event log; by default common cause 1, ...
        units: Units or components.
        interval: The time between shocks.
        hits: The probability that a shock fails each unit.
        mode: The mode that they fail in; by default the first.

    Example:
        >>> flood = ramsim.CommonCause(units=["pump"], interval=ramsim.Exponential(mean="20 y"), hits=0.5)
    """

    name: MaybeName = optional(None)
    units: Items[Name]
    interval: Duration
    hits: Share = optional(1.0)
    mode: MaybeName = optional(None)

    def _problems(self) -> Iterator[Problem]:
        if can_be_zero(self.interval):
            yield Problem(("interval",), "expected an interval above 0, got one that can be 0")
