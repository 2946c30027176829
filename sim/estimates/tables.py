"""Every estimate of a result, by name."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sim.engines.histories import CrewTotal, StoreTotal, SystemTotal, UnitTotal, curve_times
from sim.estimates import intervals
from sim.estimates.estimate import Estimate
from sim.estimates.estimator import LEAST_WEIGHTED_SAMPLE, Estimator
from sim.estimates.intervals import FEW, Intervals
from sim.estimates.quantities import Derived, divisor, total_demand
from sim.metrics import COST, DOWN_AT_END, DOWNTIME, METRICS, Dimension, Metric, Total, metric_names
from sim.model.plant import Plant, PlantUnit

PERCENTILES = (5, 10, 50, 90, 95, 99)

Table = dict[str, dict[str, Estimate]]


@dataclass(frozen=True)
class Band:
    """A curve with its confidence interval at each time."""

    mean: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]


@dataclass(frozen=True)
class Curves:
    """The chance that the system is up at each time, and that it has not failed up to then."""

    times: tuple[float, ...]
    availability: Band
    reliability: Band


def system_metrics(estimator: Estimator) -> dict[str, Estimate]:
    """The estimate of each metric. A ratio is left out if its denominator was never seen."""
    quantities = estimator.quantities
    means = [METRICS[name] for name in metric_names(quantities.plant) if not METRICS[name].is_ratio]
    totals = {total: _mean_total(estimator, total) for total in {metric.total for metric in means}}
    metrics = {metric.name: _scaled(totals[metric.total], metric, quantities.plant) for metric in means}
    if estimator.total(SystemTotal.FAILURES) and estimator.is_defined(quantities.failure_rate).all():
        metrics["mtbf"] = reciprocal(estimator.rates(quantities.failure_rate).single())
    if estimator.total(SystemTotal.OUTAGES):
        metrics["mean_outage"] = estimator.mean_outage().single()
    return metrics


def _mean_total(estimator: Estimator, total: Total) -> Intervals:
    """The mean of a total; for a chance, that of its complement, which keeps the digits of a count of histories."""
    quantities, at = estimator.quantities, estimator.quantities.position(total)
    if special := {DOWNTIME: Estimator.downtime, COST: _total_cost, DOWN_AT_END: _end_availability}.get(total):
        return special(estimator)
    if total.dimension is Dimension.COUNT:
        return estimator.counts(at, possible=total.name not in ("tasks", "planned_stops") or _has_tasks(estimator))
    if total.dimension is Dimension.CHANCE:
        return estimator.chance_of_not(at)
    return estimator.times(
        at, total_demand(quantities.plant) if total.dimension is Dimension.DEMAND else quantities.span
    )


def _scaled(total: Intervals, metric: Metric, plant: Plant) -> Estimate:
    found = total.over(divisor(metric, plant))
    return (found.complement() if metric.complement != metric.is_chance else found).single()


def _end_availability(estimator: Estimator) -> Intervals:
    """While few forced outages span the horizon's instant, allow for a kind not yet seen there, of the usual weight."""
    at = estimator.quantities.derived(Derived.DOWN_AT_END)
    found = estimator.chance_of_not(at)
    is_sampled = estimator.effective_sample_size(at) >= LEAST_WEIGHTED_SAMPLE and not estimator.lacks_weighted_sample
    if not estimator.quantities.weighted or is_sampled or not (seen := estimator.total(SystemTotal.OUTAGES)):
        return found
    outages = estimator.counts(SystemTotal.OUTAGES).high
    return replace(found, low=found.low - outages * intervals.unseen_chance(seen, estimator.confidence)).within(0, 1)


def reciprocal(rate: Estimate) -> Estimate:
    """The estimate of 1 / rate."""
    longest = 1 / rate.low if rate.low > 0 else math.inf
    return Estimate(1 / rate.mean, 1 / rate.high, longest, rate.std_error / rate.mean**2)


def _planned_stops(estimator: Estimator) -> Intervals:
    return estimator.counts(SystemTotal.PLANNED_STOPS, possible=_has_tasks(estimator))


def _has_tasks(estimator: Estimator) -> bool:
    return bool(estimator.quantities.plant.tasks) or estimator.summary.dearest_orders is not None


def _purchase(plant: Plant) -> float:
    return 0.0 if plant.warm_up > 0 else math.fsum(unit.component.price for unit in plant.units)


def _dearest_repair(units: Iterable[PlantUnit]) -> float:
    return max((mode.repair.cost for unit in units for mode in unit.component.modes if mode.repair), default=0.0)


def _cost_steps(estimator: Estimator) -> dict[str, tuple[SystemTotal, float]]:
    """For each cost that the engines total, the most that one more event adds to it."""
    plant = estimator.quantities.plant
    task_costs = [*(task.job.cost for task in plant.tasks), *(estimator.summary.dearest_orders or ())]
    span, stores = plant.horizon - plant.warm_up, plant.stores
    return {
        "repairs": (SystemTotal.REPAIR_COST, _dearest_repair(plant.units)),
        "maintenance": (SystemTotal.TASK_COST, max(task_costs, default=0.0)),
        "spares": (SystemTotal.SPARE_COST, max((store.price * store.order for store in stores), default=0.0)),
        "holding": (SystemTotal.HOLDING_COST, max((s.holding_cost * s.order * span for s in stores), default=0.0)),
    }


def _outage_costs(estimator: Estimator) -> dict[str, Intervals]:
    plant = estimator.quantities.plant
    priced = {
        "downtime": (plant.downtime_cost, estimator.times(SystemTotal.DOWNTIME, estimator.quantities.span)),
        "failures": (plant.failure_cost, estimator.counts(SystemTotal.FAILURES)),
        "planned_stops": (plant.planned_stop_cost, _planned_stops(estimator)),
    }
    return {source: amount.times(price) for source, (price, amount) in priced.items() if price}


def _total_cost(estimator: Estimator) -> Intervals:
    plant, span = estimator.quantities.plant, estimator.quantities.span
    outage = plant.downtime_cost * span + plant.failure_cost + plant.planned_stop_cost
    cost = estimator.amounts(SystemTotal.COST, outage + sum(step for _, step in _cost_steps(estimator).values()))
    if estimator.count - estimator.total(estimator.quantities.derived(Derived.NO_FAILURE)) < FEW:
        # Everyday costs hide the spread that comes from failures hardly seen yet.
        doubt = sum(each.high - each.mean for each in _outage_costs(estimator).values())
        cost = replace(cost, high=np.maximum(cost.high, cost.mean + doubt))
    return cost.within(np.minimum(_purchase(plant), cost.mean), np.inf)


def costs(estimator: Estimator) -> dict[str, Estimate]:
    plant = estimator.quantities.plant
    purchase = _purchase(plant)
    found = {"purchase": Estimate(purchase, purchase, purchase, 0.0)} if purchase else {}
    for source, (total, step) in _cost_steps(estimator).items():
        if step:
            found[source] = estimator.amounts(total, step).single()
    return found | {source: each.single() for source, each in _outage_costs(estimator).items()}


def units(estimator: Estimator) -> Table:
    quantities = estimator.quantities
    plant, span = quantities.plant, quantities.span
    dearest_job = np.array([_dearest_repair([unit]) for unit in plant.units], np.float64)
    for task in plant.tasks:
        np.maximum.at(dearest_job, np.array(task.units, np.intp), task.job.cost)
    if estimator.summary.dearest_orders:
        dearest_job = np.maximum(dearest_job, estimator.summary.dearest_orders)
    downtime = estimator.unit_downtimes()
    found = {
        "failures": estimator.counts(quantities.units(UnitTotal.FAILURES)),
        "downtime": downtime,
        "availability": downtime.over(span).complement(),
        "cost": estimator.amounts(quantities.units(UnitTotal.COST), dearest_job),
    }
    outages = estimator.total(SystemTotal.OUTAGES)
    if outages:
        found["outage_share"] = estimator.shares(quantities.outage_share, outages)
    if (seen := estimator.moments.mean[SystemTotal.DOWNTIME]) > 0:
        # Unequal lengths make outages count for less: exponential ones for half.
        share = estimator.shares(quantities.downtime_share, outages / 2)
        part = seen / (seen + estimator.unseen(SystemTotal.DOWNTIME))  # the rest may be any unit's
        found["downtime_share"] = replace(share, low=part * share.low, high=part * share.high + (1 - part))
    return _by_name([unit.name for unit in plant.units], found)


def blocks(estimator: Estimator) -> Table:
    quantities = estimator.quantities
    down = estimator.block_downtimes().over(quantities.span)
    names = [name for name, _ in quantities.plant.named_blocks]
    return _by_name(names, {"availability": down.complement(), "unavailability": down})


def crews(estimator: Estimator) -> Table:
    quantities = estimator.quantities
    plant, span = quantities.plant, quantities.span
    capacity = span * np.array([crew.size for crew in plant.crews], np.float64)
    busy = estimator.times(quantities.crews(CrewTotal.BUSY_TIME), capacity)
    found = {
        "jobs": estimator.counts(quantities.crews(CrewTotal.JOBS)),
        "utilisation": busy.over(np.where(capacity > 0, capacity, 1.0)),
        "waiting_time": estimator.amounts(quantities.crews(CrewTotal.WAITING_TIME), span),
        "mean_wait": estimator.per_event(quantities.crew_wait, span),
    }
    return _without_undefined(_by_name([crew.name for crew in plant.crews], found), "jobs", ["mean_wait"])


def stores(estimator: Estimator) -> Table:
    quantities = estimator.quantities
    plant, span = quantities.plant, quantities.span
    refilled = np.array([store.reorder_at is not None for store in plant.stores], np.bool_)
    order_size = np.array([store.order for store in plant.stores], np.float64)
    requests = estimator.counts(quantities.stores(StoreTotal.REQUESTS))
    found = {
        "requests": requests,
        "fill_rate": estimator.shares(quantities.fill_rate, requests.mean * estimator.count),
        "stock_outs": estimator.counts(quantities.stock_outs),
        "waiting_time": estimator.amounts(quantities.stores(StoreTotal.WAITING_TIME), span),
        "mean_wait": estimator.per_event(quantities.store_wait, span),
        "mean_stock": estimator.amounts(quantities.stores(StoreTotal.STOCK_TIME), order_size * span).over(span),
        "orders": estimator.counts(quantities.stores(StoreTotal.ORDERS), possible=refilled),
    }
    table = _by_name([store.name for store in plant.stores], found)
    return _without_undefined(table, "requests", ["fill_rate", "mean_wait"])


def _by_name(names: Sequence[str], metrics: Mapping[str, Intervals]) -> Table:
    rows = zip(*(each.estimates() for each in metrics.values()), strict=True)
    return {name: dict(zip(metrics, row, strict=True)) for name, row in zip(names, rows, strict=True)}


def _without_undefined(table: Table, denominator: str, ratios: Sequence[str]) -> Table:
    return {
        name: {key: value for key, value in row.items() if row[denominator].mean > 0 or key not in ratios}
        for name, row in table.items()
    }


def percentiles(estimator: Estimator) -> Table:
    if estimator.quantities.weighted:
        return {}  # a weighted row is right on average, but is no history's own
    downtime, cost = np.concatenate(estimator.summary.sample).T
    table = {}
    for name, values, most in (("downtime", downtime, estimator.quantities.span), ("cost", cost, math.inf)):
        found = intervals.percentiles(values, np.array(PERCENTILES) / 100, estimator.confidence)
        estimates = found.within(0, most).exact_where(estimator.exact).estimates()
        table[name] = {f"p{level}": estimate for level, estimate in zip(PERCENTILES, estimates, strict=True)}
    return table


def curves(estimator: Estimator) -> Curves:
    def band(bad_counts: np.ndarray) -> Band:
        found = estimator.chances((estimator.count - bad_counts).astype(np.float64))
        return Band(tuple(found.mean.tolist()), tuple(found.low.tolist()), tuple(found.high.tolist()))

    summary, times = estimator.summary, curve_times(estimator.quantities.plant)
    return Curves(tuple(times.tolist()), band(summary.down_counts), band(np.cumsum(summary.first_failure_counts)))
