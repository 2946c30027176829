"""The system's metrics, each declared once. Every study takes its names, labels, ranges and formulas from here."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal

from sim.model.errors import unknown
from sim.model.plant import Plant


class Dimension(Enum):
    """What a total is an amount of."""

    CHANCE = auto()  # 1 or 0 in each history
    COUNT = auto()
    TIME = auto()
    DEMAND = auto()  # units of demand × time
    MONEY = auto()


@dataclass(frozen=True)
class Total:
    """A sum over one history. `name` is that of a `SystemTotal` or a `Derived` quantity, in lower case."""

    name: str
    dimension: Dimension
    needs_demand: bool = False


@dataclass(frozen=True)
class Metric:
    """The mean of `total`, divided by `per`. With `complement`, it is 1 minus that.

    `per` is "history" for the plain mean, "time" or "demand" for all that counts in a history, or another total for a
    ratio of two means.
    """

    name: str
    label: str
    total: Total
    per: Literal["history", "time", "demand"] | Total = "history"
    complement: bool = False
    higher_is_better: bool = False

    @property
    def is_ratio(self) -> bool:
        return isinstance(self.per, Total)

    @property
    def is_chance(self) -> bool:
        return self.total.dimension is Dimension.CHANCE

    @property
    def is_cost(self) -> bool:
        return self.total.dimension is Dimension.MONEY

    @property
    def is_share(self) -> bool:
        """Whether it lies between 0 and 1."""
        return self.is_chance or (self.total.dimension, self.per) in _SHARES

    @property
    def most(self) -> float:
        """The top of its range. The bottom is 0."""
        return 1.0 if self.is_share else math.inf

    @property
    def power_of_time(self) -> int:
        """1 for a time, -1 for a rate, and 0 for what does not depend on the unit of time."""
        below = self.per.dimension in _TIMED if isinstance(self.per, Total) else self.per != "history"
        return (self.total.dimension in _TIMED) - below

    def title(self, time_unit: str, currency: str | None = None) -> str:
        """The label with its unit, for a heading or an axis."""
        if self.power_of_time < 0:
            return f"{self.label} ({currency if self.is_cost and currency else ''} per {time_unit})".replace("( ", "(")
        unit = {Dimension.TIME: time_unit, Dimension.MONEY: currency}.get(self.total.dimension)
        return f"{self.label} ({unit})" if unit and not self.is_share else self.label


_TIMED = (Dimension.TIME, Dimension.DEMAND)
_SHARES = ((Dimension.TIME, "time"), (Dimension.DEMAND, "demand"))

DOWNTIME = Total("downtime", Dimension.TIME)
FAILURES = Total("failures", Dimension.COUNT)
COST = Total("cost", Dimension.MONEY)
UNSERVED = Total("unserved", Dimension.DEMAND, needs_demand=True)
DOWN_AT_END = Total("down_at_end", Dimension.CHANCE)
ANY_FAILURE = Total("any_failure", Dimension.CHANCE)

_METRICS = (
    Metric("availability", "Availability", DOWNTIME, "time", complement=True, higher_is_better=True),
    Metric("unavailability", "Unavailability", DOWNTIME, "time"),
    Metric("end_availability", "Up at the end", DOWN_AT_END, complement=True, higher_is_better=True),
    Metric("reliability", "Reliability", ANY_FAILURE, complement=True, higher_is_better=True),
    Metric("failures", "System failures", FAILURES),
    Metric("planned_stops", "Planned stops", Total("planned_stops", Dimension.COUNT)),
    Metric("unit_failures", "Unit failures", Total("unit_failures", Dimension.COUNT)),
    Metric("tasks", "Maintenance tasks", Total("tasks", Dimension.COUNT)),
    Metric("downtime", "Downtime", DOWNTIME),
    Metric("cost", "Cost", COST),
    Metric("cost_rate", "Cost rate", COST, "time"),
    Metric("throughput", "Throughput", UNSERVED, "demand", complement=True, higher_is_better=True),
    Metric("unserved", "Unserved demand", UNSERVED),
    Metric("shortfall_time", "Time below demand", Total("shortfall_time", Dimension.TIME, needs_demand=True)),
    Metric("mtbf", "MTBF", Total("uptime", Dimension.TIME), FAILURES, higher_is_better=True),
    Metric("mean_outage", "Mean outage", DOWNTIME, Total("outages", Dimension.COUNT)),
)
METRICS = {metric.name: metric for metric in _METRICS}


def metric_names(*plants: Plant) -> list[str]:
    """The names of the metrics that all these plants have."""
    has_demand = all(plant.demand is not None for plant in plants)
    return [name for name, metric in METRICS.items() if has_demand or not metric.total.needs_demand]


def why_no_metric(name: object, *plants: Plant) -> str | None:
    """The reason why these plants have no metric of this name, or None if they have."""
    if name in (known := metric_names(*plants)):
        return None
    is_metric = isinstance(name, str) and name in METRICS
    return f"{name} needs a demand, and a scenario has no demand" if is_metric else unknown("metric", name, known)
