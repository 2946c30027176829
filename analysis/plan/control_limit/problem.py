"""A control-limit problem's file."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from analysis.plan.control_limit import recursion
from analysis.plan.problems import Mistake, Problem
from sim.model.components import Condition
from sim.model.errors import shown, unknown
from sim.model.schema_model import SchemaModel, optional
from sim.model.values import (
    POSITIVE_RATE,
    Amount,
    Flag,
    MaybeReal,
    Named,
    Number,
    Positive,
    PositiveCount,
    PositiveTime,
    Share,
)

MAX_INSPECTIONS = 100_000
_MAX_LOG_HAZARD = math.log(1e4)  # of failures in one interval; beyond it the equations are too stiff


class Unit(SchemaModel):
    """An inspected unit with a Weibull life and minimal repairs."""

    shape: Positive = Field(description="Of the Weibull life.")
    scale: PositiveTime = Field(description="Of the Weibull life.")
    replacement_cost: Amount
    repair_cost: Amount = Field(description="Of each minimal repair.")
    condition: Condition | None = optional(None, "As in a scenario; it steps at each inspection.")


class Subsystem(SchemaModel):
    """Units in parallel, which may share a load."""

    units: Named[Unit] = Field(description="The units in parallel, by name.")
    need: PositiveCount = optional(1, "How many units must run.")
    load: Positive = optional(1.0, "Each running unit's hazard is multiplied by (load / units running)^exponent.")
    exponent: Number = optional(0.0, "0 if the units share no load.")

    def _problems(self) -> Iterator[Mistake]:
        if self.need > len(self.units):
            yield Mistake(("units",), f"expected at least {self.need} units, got {len(self.units)}")
        for name, unit in self.units.items():
            if unit.condition and (other := unit.condition.depends_on):
                path = ("units", name, "condition")
                leader = self.units[other].condition if other in self.units else None
                if other not in self.units:
                    yield Mistake((*path, "depends_on"), unknown("unit in this subsystem", other, self.units))
                elif other == name or not leader:
                    yield Mistake((*path, "depends_on"), f"expected another unit that has a condition, got {other!r}")
                elif leader.states != (count := len(unit.condition.matrices)):
                    message = f"expected {leader.states} matrices, one for each state of {other!r}, got {count}"
                    yield Mistake((*path, "transitions"), message)

    def arrays(self, times: recursion.InspectionTimes) -> recursion.Subsystem:
        units = []
        for unit in self.units.values():
            condition = unit.condition or Condition(every=1, transitions=[[1]])
            matrices = np.array(condition.matrices, dtype=float)
            units.append(
                recursion.Unit(
                    unit.shape,
                    unit.scale,
                    unit.replacement_cost,
                    unit.repair_cost,
                    condition.weight,
                    condition.initial,
                    matrices / matrices.sum(axis=-1, keepdims=True),
                    list(self.units).index(condition.depends_on) if condition.depends_on else None,
                )
            )
        return recursion.Subsystem(tuple(units), self.need, self.load, self.exponent, times)


class ControlLimitProblem(Problem):
    """The keys of a `control-limit` problem."""

    horizon: PositiveTime
    interval: PositiveTime = Field(description="The time between inspections.")
    subsystems: Named[Subsystem] = Field(description="The subsystems in series, by name.")
    stop_cost: Amount = optional(0.0, "Paid once at an inspection whose replacements stop the system.")
    reliability_floor: Share = optional(0.0, "The least reliability of the system over each interval, with no repair.")
    floor_applies_to: Literal["average", "worst_state"] = optional("average", "Of the states at an interval's start.")
    limit: Annotated[MaybeReal, POSITIVE_RATE] = optional(None, "A limit to evaluate, in place of the best one.")
    front: Flag = optional(False, "Whether to list the limits that no other beats in both cost and reliability.")

    @property
    def times(self) -> recursion.InspectionTimes:
        return recursion.InspectionTimes(self.interval, self.horizon)

    def _problems(self) -> Iterator[Mistake]:
        if not 1 - 1e-12 <= self.horizon / self.interval <= MAX_INSPECTIONS:
            message = (
                f"expected 1 to {MAX_INSPECTIONS:,} intervals in the horizon, got {self.horizon / self.interval:g}"
            )
            yield Mistake(("interval",), message)
        if not self.subsystems:
            yield Mistake(("subsystems",), "expected one or more subsystems, got none")
        owners: dict[str, str] = {}
        for name, subsystem in self.subsystems.items():
            for unit_name, unit in subsystem.units.items():
                path = ("subsystems", name, "units", unit_name)
                if owners.setdefault(unit_name, name) != name:
                    yield Mistake(path, f"subsystem {owners[unit_name]!r} already has a unit of this name")
                if unit.condition and not math.isclose(unit.condition.every, self.interval, rel_tol=1e-13):
                    message = f"expected the interval, {shown(self.interval)}, got {shown(unit.condition.every)}"
                    yield Mistake((*path, "condition", "every"), message)
                if self._log_hazard(subsystem, unit) > _MAX_LOG_HAZARD:
                    yield Mistake(path, "by the horizon it could fail over 10,000 times in an interval; check its life")

    def _log_hazard(self, subsystem: Subsystem, unit: Unit) -> float:
        """About the most failures that a unit can expect in one interval, as a logarithm."""
        sharing = max(subsystem.exponent * math.log(subsystem.load / n) for n in (subsystem.need, len(subsystem.units)))
        worn = max(unit.condition.weight * (unit.condition.states - 1), 0) if unit.condition else 0
        age = self.horizon if unit.shape > 1 else self.interval
        return (
            sharing
            + worn
            + unit.shape * math.log(age / unit.scale)
            + math.log(max(unit.shape, 1) * self.interval / age)
        )
