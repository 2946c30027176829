"""The keys of a scheduling problem."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from analysis.exact.published.compressor import keep_age_from_causes
from analysis.plan.problems import Mistake, Problem, Row, Table
from analysis.plan.schedule.model import Model, Objective
from sim.model.errors import unknown
from sim.model.schema_model import optional
from sim.model.values import (
    AMOUNT,
    POSITIVE,
    POSITIVE_TIME,
    SHARE,
    TIME,
    Amount,
    MaybeReal,
    Name,
    Positive,
    PositiveCount,
    PositiveTime,
    Share,
    Time,
)

_MOST_PART_PERIODS = 200_000
_MOST_PERIODS = 5000
_MOST_FAILURES = 1e100


class PartRow(Row):
    """A part, whose failures follow a power law."""

    part: Name
    rate: Annotated[MaybeReal, POSITIVE] = optional(None, "A part of age t has had rate·t^shape failures on average.")
    scale: Annotated[MaybeReal, POSITIVE_TIME] = optional(None, "The Weibull scale, instead of rate.")
    shape: Positive
    failure_cost: Amount = optional(0.0, "The cost of each failure.")
    repair_time: Annotated[MaybeReal, TIME] = optional(None, "Its own, instead of the problem's.")
    age: Time = optional(0.0, "Its age at the start.")

    def _problems(self) -> Iterator[Mistake]:
        if (self.rate is None) == (self.scale is None):
            yield Mistake((), f"expected either rate or scale, got {'both' if self.rate else 'neither'}")

    def log_failures_by(self, age: float) -> float:
        if self.rate is None:
            return self.shape * (math.log(age) - math.log(self.scale or 1))
        return math.log(self.rate) + self.shape * math.log(age)


class ActionRow(Row):
    """A maintenance action that one part can have."""

    part: Name
    action: Name
    cost: Amount = optional(0.0, "What it costs.")
    time: Time = optional(0.0, "How long it takes.")
    keep_age: Annotated[MaybeReal, SHARE] = optional(None, "Its factor on the age, unless causes gives it.")


class CauseRow(Row):
    """The effect of an action on one cause of a part's failures."""

    part: Name
    action: Name
    cause: Name
    share: Share = Field(description="The cause's share of the part's failures.")
    keep_age: Share = Field(description="The action's factor on the age, for this cause.")


class ScheduleProblem(Problem):
    """The keys of a `schedule` problem."""

    objective: Objective = optional("availability", "What is optimised.")
    periods: PositiveCount = Field(description="The number of periods.")
    period: PositiveTime = optional(1.0, "The length of a period.")
    budget: Annotated[MaybeReal, AMOUNT] = optional(None, "The most that the expected cost may be.")
    stop_cost: Amount = optional(0.0, "The cost of a period with any action.")
    downtime_cost: Amount = optional(0.0, "The cost of each unit of time spent repairing failures.")
    repair_time: Annotated[MaybeReal, TIME] = optional(None, "The time to repair a failure.")
    parts: Table[PartRow]
    actions: Table[ActionRow]
    causes: Table[CauseRow] = optional((), "The actions' factors on age, by cause of failure.")

    def _problems(self) -> Iterator[Mistake]:
        if self.periods > (most := min(_MOST_PERIODS, _MOST_PART_PERIODS // len(self.parts))):
            yield Mistake(("periods",), f"expected at most {most:,} for this many parts; use longer periods")
        yield from self._part_problems()
        yield from self._action_problems()
        yield from self._cause_problems()

    def _part_problems(self) -> Iterator[Mistake]:
        seen = set()
        for at, part in enumerate(self.parts):
            if part.part in seen:
                yield Mistake(("parts", at, "part"), f"{part.part!r} is listed twice")
            seen.add(part.part)
            if part.repair_time is None and self.repair_time is None:
                yield Mistake(("parts", at), "expected a repair_time, for this part or for the whole problem")
            oldest = part.age / self.period + self.periods + 2
            if max(part.log_failures_by(oldest * self.period), part.shape * math.log(oldest)) > math.log(
                _MOST_FAILURES
            ):
                yield Mistake(("parts", at, "shape"), "gives too many failures to compute; check it and the time unit")

    def _action_problems(self) -> Iterator[Mistake]:
        names, causes, seen = [part.part for part in self.parts], self._causes(), set()
        for at, action in enumerate(self.actions):
            key = (action.part, action.action)
            if action.part not in names:
                yield Mistake(("actions", at, "part"), unknown("part", action.part, names))
            elif key in seen:
                yield Mistake(("actions", at, "action"), f"{action.action!r} is listed twice for {action.part!r}")
            elif (action.keep_age is None) != (key in causes):
                got = "both" if key in causes else "neither"
                yield Mistake(("actions", at, "keep_age"), f"expected either keep_age or rows in causes, got {got}")
            seen.add(key)

    def _cause_problems(self) -> Iterator[Mistake]:
        actions = {(action.part, action.action) for action in self.actions}
        for (part, action), rows in self._causes().items():
            first, total = ("causes", self.causes.index(rows[0])), math.fsum(row.share for row in rows)
            if (part, action) not in actions:
                yield Mistake((*first, "action"), f"actions has no {action!r} for {part!r}")
            elif len({row.cause for row in rows}) < len(rows):
                yield Mistake((*first, "cause"), f"a cause is listed twice for {action!r} on {part!r}")
            elif abs(total - 1) > 1e-6:
                yield Mistake((*first, "share"), f"the shares for {action!r} on {part!r} sum to {total:.7g}, not 1")

    def _causes(self) -> dict[tuple[str, str], list[CauseRow]]:
        found = defaultdict(list)
        for row in self.causes:
            found[row.part, row.action].append(row)
        return dict(found)

    def actions_by_part(self) -> list[list[ActionRow]]:
        return [[action for action in self.actions if action.part == part.part] for part in self.parts]

    def repair_time_of(self, part: PartRow) -> float:
        return (self.repair_time or 0.0) if part.repair_time is None else part.repair_time

    def model(self) -> Model:
        """The problem with time counted in periods."""
        by_part, causes = self.actions_by_part(), self._causes()
        size = (len(self.parts), 1 + max(map(len, by_part)))
        keep_age, time, cost = np.ones(size), np.zeros(size), np.zeros(size)
        for part, actions in enumerate(by_part):
            for number, action in enumerate(actions, start=1):
                keep_age[part, number] = _keep_age(action, causes.get((action.part, action.action), []))
                time[part, number], cost[part, number] = action.time / self.period, action.cost
        repair_time = np.array([self.repair_time_of(part) for part in self.parts])
        return Model(
            objective=self.objective,
            periods=self.periods,
            budget=math.inf if self.budget is None else self.budget,
            stop_cost=self.stop_cost,
            rate=np.exp([part.log_failures_by(self.period) for part in self.parts]),
            shape=np.array([part.shape for part in self.parts]),
            age=np.array([part.age for part in self.parts]) / self.period,
            repair_time=repair_time / self.period,
            failure_cost=np.array([part.failure_cost for part in self.parts]) + self.downtime_cost * repair_time,
            offered=np.arange(size[1]) <= np.array([[len(actions)] for actions in by_part]),
            keep_age=keep_age,
            time=time,
            cost=cost,
        )


def _keep_age(action: ActionRow, causes: list[CauseRow]) -> float:
    if action.keep_age is not None:
        return action.keep_age
    return min(float(keep_age_from_causes([row.share for row in causes], [row.keep_age for row in causes])), 1.0)
