"""Intervals that a verdict can rest on: those of `simulate`, widened where few histories bear on them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from sim import Estimate, Notice
from sim.engines.histories import SystemTotal
from sim.estimates.estimator import LEAST_WEIGHTED_SAMPLE, Estimator
from sim.estimates.intervals import FEW
from sim.estimates.quantities import Derived, divisor, total_demand
from sim.estimates.tables import system_metrics
from sim.estimates.warnings import sample_notices
from sim.metrics import METRICS, Dimension, Metric, Total

_NEVER_WEIGHTED = ("unit_failures", "tasks", "unserved", "shortfall_time")  # totals that forcing leaves as they are


@dataclass(frozen=True)
class Evidence:
    """What a look at some histories shows.

    Attributes:
        metrics: each metric that has a value so far.
        is_final: whether more histories would decide nothing more.
        obstacle: why forced histories allow no verdict, if they do not.
    """

    metrics: Mapping[str, Estimate]
    is_final: bool
    notices: tuple[Notice, ...] = ()
    obstacle: str = ""


def evidence(estimator: Estimator, time_unit: str) -> Evidence:
    metrics = system_metrics(estimator)
    if estimator.exact:
        return Evidence(metrics, is_final=True)
    # The warnings about few plain histories are left out, since the widening allows for those.
    weighted, notices = estimator.quantities.weighted, sample_notices(estimator, metrics, time_unit)
    kept = tuple(each for each in notices if weighted or each.code in ("policy_ordered_nothing", "unseen_outage"))
    if any(each.code in ("no_forced_failure", "uneven_weights") for each in kept):
        why = "too few forced failures carry the estimate"
        return Evidence({name: _unbounded(METRICS[name], each) for name, each in metrics.items()}, False, kept, why)
    return Evidence({name: _widened(METRICS[name], each, estimator) for name, each in metrics.items()}, False, kept)


def _widened(metric: Metric, estimate: Estimate, estimator: Estimator) -> Estimate:
    """With few histories to show the spread, assume the worst of those seen and of those that may yet come.

    If k of n histories bear on the metric, and one can move it by r at most, the interval reaches from
    mean − r·k/n to mean + r·p, where p is the exact upper bound on the chance of such a history.
    """
    if estimate.low == estimate.high and metric.total.name in ("tasks", "planned_stops"):
        return estimate  # there is neither a task nor a policy
    if estimator.quantities.weighted and metric.total.name not in _NEVER_WEIGHTED:
        return _weighted(metric, estimate, estimator)
    if metric.is_chance or (bearing := _bearing(metric, estimator)) >= FEW:  # a chance's interval is exact
        return estimate
    if metric.is_ratio:
        return _unbounded(metric, estimate)
    reach = _reach(metric, estimator)
    down, up = reach * bearing / estimator.count, reach * estimator.chances(np.array([bearing])).single().high
    if metric.complement:
        down, up = up, down
    most = math.inf if metric.is_cost or metric.total.dimension is Dimension.COUNT else reach
    low, high = max(estimate.mean - down, 0.0), min(estimate.mean + up, most)
    return replace(estimate, low=min(estimate.low, low), high=max(estimate.high, high))


def _weighted(metric: Metric, estimate: Estimate, estimator: Estimator) -> Estimate:
    """A weight has no limit, so a total that few forced histories carry says nothing."""
    is_fixed = metric.is_cost and estimate.low == estimate.high
    if not is_fixed and _effective_histories(metric, estimator) < LEAST_WEIGHTED_SAMPLE:
        return _unbounded(metric, estimate)
    rounding = math.ulp(1.0) * metric.complement  # 1 − 1e-20 would pass for exactly 1
    return replace(estimate, low=max(estimate.low - rounding, 0.0), high=min(estimate.high + rounding, metric.most))


def _unbounded(metric: Metric, estimate: Estimate) -> Estimate:
    return replace(estimate, low=0.0, high=metric.most)


def _effective_histories(metric: Metric, estimator: Estimator) -> float:
    """How many histories carry the metric's totals: (Σx)²/Σx², which is small too where a few outweigh all others."""
    totals = (estimator.quantities.position(each) for each in (metric.total, metric.per) if isinstance(each, Total))
    # Outages of no length carry nothing, but are outages all the same.
    return min(filter(None, map(estimator.effective_sample_size, totals)), default=0.0)


def _bearing(metric: Metric, estimator: Estimator) -> float:
    """How many plain histories bear on the metric."""
    carrying = _effective_histories(metric, estimator)
    if metric.is_ratio or metric.total.dimension is Dimension.COUNT:
        return carrying
    # Planned stops and everyday costs are in every history, and would hide that failures have hardly been seen.
    if estimator.quantities.weighted:  # a forced failure is in no plain history
        return min(carrying, estimator.count * float(estimator.moments.mean[SystemTotal.ANY_FAILURE]))
    return min(carrying, estimator.count - estimator.total(estimator.quantities.derived(Derived.NO_FAILURE)))


def _reach(metric: Metric, estimator: Estimator) -> float:
    """The most that one history adds. Counts and costs have no limit, so every event is taken as the worst kind."""
    plant, span, summary = estimator.quantities.plant, estimator.quantities.span, estimator.summary
    events = 2 * len(plant.units) + summary.events / estimator.count
    repairs = (mode.repair.cost for unit in plant.units for mode in unit.component.modes if mode.repair)
    orders = (store.price * store.order for store in plant.stores)
    each = plant.failure_cost + max(repairs, default=0.0) + max(orders, default=0.0)
    each += max(summary.dearest_orders) + plant.planned_stop_cost if summary.dearest_orders else 0.0
    most = {
        Dimension.TIME: span,
        Dimension.DEMAND: total_demand(plant),
        Dimension.MONEY: plant.downtime_cost * span + events * each,
    }
    return most.get(metric.total.dimension, events) / divisor(metric, plant)
