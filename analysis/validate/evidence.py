"""Intervals that a verdict can rest on: those of `sim.simulate`, widened where few histories bear on them."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from sim import Estimate
from sim.engines.histories import SystemTotal
from sim.estimates import tables
from sim.estimates.estimator import Estimator
from sim.estimates.intervals import FEW
from sim.estimates.quantities import Derived, total_demand
from sim.model.plant import Plant

CHANCES = ("reliability", "end_availability")  # their intervals are exact at any count

_RATIOS = {"mtbf": SystemTotal.FAILURES, "mean_outage": SystemTotal.DOWNTIME}
_COUNTS = {
    "failures": SystemTotal.FAILURES,
    "planned_stops": SystemTotal.PLANNED_STOPS,
    "unit_failures": SystemTotal.UNIT_FAILURES,
    "tasks": SystemTotal.TASKS,
}
_AMOUNTS = {
    "availability": SystemTotal.DOWNTIME,
    "unavailability": SystemTotal.DOWNTIME,
    "downtime": SystemTotal.DOWNTIME,
    "cost": SystemTotal.COST,
    "cost_rate": SystemTotal.COST,
}
_OF_DEMAND = {
    "throughput": SystemTotal.UNSERVED,
    "unserved": SystemTotal.UNSERVED,
    "shortfall_time": SystemTotal.SHORTFALL_TIME,
}
_FULL_WHEN_ALL_IS_WELL = ("availability", "throughput")


def metric_names(plant: Plant) -> list[str]:
    return [*_AMOUNTS, *CHANCES, *_COUNTS, *_RATIOS, *(_OF_DEMAND if plant.demand is not None else ())]


def cautious_metrics(estimator: Estimator) -> dict[str, Estimate]:
    """Each metric that has a value so far."""
    metrics = tables.system_metrics(estimator)
    if estimator.exact:
        return metrics
    return {name: _cautious(name, estimate, estimator) for name, estimate in metrics.items()}


def _cautious(metric: str, estimate: Estimate, estimator: Estimator) -> Estimate:
    """With few histories to show the spread, assume the worst of those seen and of those that may yet come.

    If k of n histories bear on the metric, and one can move it by r at most, the interval reaches from
    mean − r·k/n to mean + r·p, where p is the exact upper bound on the chance of such a history.
    """
    is_impossible = metric in ("tasks", "planned_stops") and not estimator.quantities.plant.tasks
    if metric in CHANCES or is_impossible or (bearing := _bearing(metric, estimator)) >= FEW:
        return estimate
    if metric in _RATIOS:
        return replace(estimate, low=0.0, high=math.inf)
    reach = _reach(metric, estimator)
    down, up = reach * bearing / estimator.count, reach * estimator.chances(np.array([bearing])).single().high
    if metric in _FULL_WHEN_ALL_IS_WELL:
        down, up = up, down
    most = math.inf if metric in _COUNTS or metric.startswith("cost") else reach
    low, high = max(estimate.mean - down, 0.0), min(estimate.mean + up, most)
    return replace(estimate, low=min(estimate.low, low), high=max(estimate.high, high))


def _bearing(metric: str, estimator: Estimator) -> float:
    """How many histories carry a total: (Σx)²/Σx², which is small too where a few outweigh all others."""
    total = {**_RATIOS, **_COUNTS, **_AMOUNTS, **_OF_DEMAND}[metric]
    mean, squares = float(estimator.moments.mean[total]), float(estimator.moments.squares[total])
    carrying = estimator.count * mean**2 / (mean**2 + squares / estimator.count) if mean**2 else 0.0
    if metric == "mean_outage":  # outages of no length carry nothing, but are outages all the same
        return carrying if mean else estimator.total(estimator.quantities.derived(Derived.HAD_OUTAGE))
    if metric in _COUNTS:
        return carrying
    # Planned stops and everyday costs are in every history, and would hide that failures have hardly been seen.
    return min(carrying, estimator.count - estimator.total(estimator.quantities.derived(Derived.NO_FAILURE)))


def _reach(metric: str, estimator: Estimator) -> float:
    """The most that one history adds. Counts and costs have no limit, so every event is taken as the worst kind."""
    plant, span = estimator.quantities.plant, estimator.quantities.span
    events = 2 * len(plant.units) + estimator.summary.events / estimator.count
    if metric in _COUNTS:
        return events
    if metric.startswith("cost"):
        repairs = (mode.repair.cost for unit in plant.units for mode in unit.component.modes if mode.repair)
        orders = (store.price * store.order for store in plant.stores)
        each = plant.failure_cost + max(repairs, default=0.0) + max(orders, default=0.0)
        return (plant.downtime_cost * span + events * each) / (span if metric == "cost_rate" else 1)
    if metric == "unserved":
        return total_demand(plant)
    return span if metric in ("downtime", "shortfall_time") else 1.0
