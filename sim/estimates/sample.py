"""What is kept of one case's histories, so that it can be estimated and paired with another."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from sim.engines.histories import Histories
from sim.engines.simpy import Policy, PolicyHistories
from sim.estimates.estimate import Estimate
from sim.estimates.moments import Floats
from sim.estimates.quantities import history_totals, history_values
from sim.io.plain_data import NOT_SAVED
from sim.metrics import METRICS, Total
from sim.model.plant import Plant
from sim.notices import Notice

PRICED_METRICS = ("unavailability", "failures", "planned_stops")  # the outages that `costs` puts a price on
DEAREST_ORDER = "dearest_order"


@dataclass(frozen=True)
class Sample:
    """The histories of one case. In two samples of one seed, value i and batch i come from the same histories.

    Attributes:
        count: the number of histories; 0 for an answer that was calculated, which has only `estimates`.
        values: each history's value, by metric; for a ratio, by the names of its two totals.
        batches: the means of those values over equal batches of histories.
        estimates: what `simulate` would give for these histories, without control variates.
        notices: its warnings about them.
        exact: whether there is no sampling error, since the answer was calculated or nothing is random.
        weighted: whether failures were forced and weighted.
        unweighed: by total, what may then be missing from parts that too few histories brought down.
        dearest_order: the highest cost of a job that the policy ordered.
        time_scale: the plant's unit of time, in the unit of `values`.
    """

    plant: Plant = field(metadata=NOT_SAVED)
    count: int
    policy: Policy | None = field(default=None, metadata=NOT_SAVED)
    values: Mapping[str, Floats] = field(default_factory=dict)
    batches: Mapping[str, Floats] = field(default_factory=dict)
    estimates: Mapping[str, Estimate] = field(default_factory=dict)
    notices: tuple[Notice, ...] = ()
    exact: bool = False
    weighted: bool = False
    unweighed: Mapping[str, float] = field(default_factory=dict)
    dearest_order: float = 0.0
    time_scale: float = 1.0

    def values_of(self, metric: str) -> Floats:
        """A value for each history, whose mean is the metric's estimate."""
        return _linearised(metric, self.values, self.count)

    def batches_of(self, metric: str) -> Floats:
        """A value for each batch, whose mean is the metric's estimate."""
        return _linearised(metric, self.batches, self.count)

    def pooled(self, other: Sample) -> Sample:
        """Both sets of histories together, without their `estimates`. Batch i is made of both batches i."""
        if self.exact or other.exact:
            return other
        share = other.count / (self.count + other.count)
        return replace(
            self,
            count=self.count + other.count,
            values={key: np.concatenate([old, other.values[key]]) for key, old in self.values.items()},
            batches={key: old + share * (other.batches[key] - old) for key, old in self.batches.items()},
            estimates={},
            weighted=self.weighted or other.weighted,
            unweighed={key: min(amount, other.unweighed.get(key, 0.0)) for key, amount in self.unweighed.items()},
            dearest_order=max(self.dearest_order, other.dearest_order),
        )


def kept_values(plant: Plant, metrics: Iterable[str], histories: Histories, position: int) -> dict[str, Floats]:
    """What `Sample.values` needs of some histories. A cost brings along the outages that are part of it."""
    kept: dict[str, Floats] = {}
    for metric in (METRICS[name] for name in metrics):
        if isinstance(metric.per, Total):
            kept |= {total.name: history_totals(total, plant, histories.rows) for total in (metric.total, metric.per)}
        else:
            for name in (metric.name, *(PRICED_METRICS if metric.is_cost else ())):
                kept[name] = history_values(METRICS[name], plant, histories.rows)
    if isinstance(histories, PolicyHistories):
        kept[DEAREST_ORDER] = np.array([max(histories.dearest_orders, default=0.0)])
    return kept


def batch_means(values: Floats, batches: int) -> Floats:
    """The means of so many runs of consecutive values. A single value stands for every batch."""
    if len(values) == 1:
        return np.repeat(values, batches)
    if len(values) % batches == 0:
        return np.asarray(values.reshape(batches, -1).mean(axis=1))
    edges = np.arange(batches + 1) * len(values) // batches
    return np.asarray(np.add.reduceat(values, edges[:-1]) / np.diff(edges))


def _linearised(name: str, columns: Mapping[str, Floats], histories: int) -> Floats:
    """The metric's column. For a ratio R = x̄/ȳ it is R + (x − R·y)/ȳ, which varies as R does."""
    metric = METRICS[name]
    if not isinstance(metric.per, Total):
        return columns[name]
    x, y = columns[metric.total.name], columns[metric.per.name]
    events = y.mean() or 0.5 / histories  # having seen none ranks just beyond having seen one
    residuals = x - x.mean() / events * y
    return np.asarray((x.mean() + residuals - residuals.mean()) / events)
