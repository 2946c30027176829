"""Intervals for the mean difference between two cases that were run on the same histories."""

import math
from dataclasses import replace

import numpy as np

from sim.estimates.estimate import Estimate
from sim.estimates.intervals import FEW, mean_of, reach_without_largest, unseen_chance
from sim.estimates.moments import Floats
from sim.estimates.quantities import divisor, total_demand
from sim.estimates.sample import PRICED_METRICS, Sample
from sim.estimates.sample_tails import knows_sizes, unseen_in_level, unseen_in_pair
from sim.estimates.unseen import matters, unseen_notice
from sim.metrics import METRICS, Dimension, Metric, Total
from sim.model.plant import Plant
from sim.notices import Notice

_ROUNDING = 1e-12  # relative to the values; a smaller difference is none


def paired_interval(a: Floats, b: Floats, step: float, confidence: float, *, sized: bool = False) -> Estimate:
    """An interval for the mean of a − b, which allows for skewness and for differences hardly seen.

    On each side of the median with fewer than 30 histories, it adds in quadrature the most that a kind of history
    not yet seen could contribute: its chance times `step`, or times the largest departure once 30 were seen.
    `sized` is as for `skewed_mean`.
    """
    noise = _noise(a) + _noise(b)
    differences = np.where(np.abs(a - b) > noise, a - b, 0.0)
    count, departures = len(a), differences - np.median(differences)
    below, above = np.count_nonzero(departures < -noise), np.count_nonzero(departures > noise)
    found = mean_of(differences, confidence, freedom=min(count - 1.0, float(below + above)), sized=sized)
    deviations = differences - found.mean
    down, up = (
        reach_without_largest(float(side.max()), float(np.square(side).sum()), count, confidence)
        for side in (deviations, -deviations)
    )
    found = replace(found, low=np.minimum(found.low, found.mean - down), high=np.maximum(found.high, found.mean + up))
    found = found.exact_where(not below + above)
    largest = float(np.abs(departures).max())
    unseen = float(unseen_chance(count, confidence)) * (largest if below + above >= FEW else max(largest, step))
    return _widened(found.single(), unseen * (below < FEW), unseen * (above < FEW))


def difference(a: Sample, b: Sample, name: str, confidence: float) -> Estimate:
    """The metric of `a` minus that of `b`, paired wherever the histories allow. An end may be infinite."""
    metric = METRICS[name]
    if not (_can_pair(a, metric) and _can_pair(b, metric)) or (a.count != b.count and (a.exact or b.exact)):
        return _unpaired(a, b, name, confidence)
    ours, theirs = paired_values(a, b, name)
    step = max(_step(a, metric, ours), _step(b, metric, theirs))
    found = paired_interval(ours, theirs, step, confidence, sized=knows_sizes(a, metric) and knows_sizes(b, metric))
    if (a.exact and b.exact) or (a.policy is b.policy and a.plant == b.plant):
        return Estimate(found.mean, found.mean, found.mean, 0.0)
    # Everyday costs differ in every history, and hide that dear outages hardly ever did.
    for source in PRICED_METRICS if metric.is_cost else ():
        price = max(_price(each, source, metric) for each in (a, b))
        if price and differing(*paired_values(a, b, source)) < FEW:
            doubt = difference(a, b, source, confidence)
            found = _widened(found, price * (doubt.mean - doubt.low), price * (doubt.high - doubt.mean))
    more, less = (unseen_in_pair(*pair, metric, confidence).amount for pair in ((a, b), (b, a)))
    return _within(_extended(found, metric, more, less), -metric.most, metric.most)


def unseen_in_difference_notice(a: Sample, b: Sample, name: str, found: Estimate, confidence: float) -> Notice | None:
    """The warning, if outages that were hardly seen make up most of one side of the interval `found` for a − b."""
    metric = METRICS[name]
    if not (_can_pair(a, metric) and _can_pair(b, metric)) or found.low == found.high:
        return None
    reaches = found.high - found.mean, found.mean - found.low
    for pair, reach in zip(((a, b), (b, a)), reaches[:: -1 if metric.complement else 1], strict=True):
        unseen = unseen_in_pair(*pair, metric, confidence)
        if unseen.tail.events and matters(unseen.amount, reach, 5 * found.mean):
            quantity = f"the difference in {metric.label.lower()}"
            return unseen_notice(unseen.tail.culprit(0.0), quantity, weighted=pair[0].weighted)
    return None


def paired_values(a: Sample, b: Sample, name: str) -> tuple[Floats, Floats]:
    """The metric's values in the histories that both have, to be subtracted."""
    # Beside 1, the weighted outages of a rare-event run would pass for rounding.
    shift, count = float(METRICS[name].complement and (a.weighted or b.weighted)), min(a.count, b.count)
    return a.values_of(name)[:count] - shift, b.values_of(name)[:count] - shift


def level(sample: Sample, name: str, confidence: float) -> Estimate:
    """One case's own metric, from its `values`."""
    metric, values = METRICS[name], sample.values_of(name)
    step, sized = _step(sample, metric, values), knows_sizes(sample, metric)
    found = paired_interval(values, np.zeros_like(values), step, confidence, sized=sized)
    if sample.exact:
        return Estimate(found.mean, found.mean, found.mean, 0.0)
    if not _can_pair(sample, metric):
        return Estimate(found.mean, 0.0, math.inf, math.inf)
    for source in PRICED_METRICS if metric.is_cost else ():
        price = _price(sample, source, metric)
        if price and np.count_nonzero(sample.values[source]) < FEW:
            doubt = level(sample, source, confidence)
            found = _widened(found, 0, price * (doubt.high - doubt.mean))
    return _within(_extended(found, metric, unseen_in_level(sample, metric, confidence), 0.0), 0, metric.most)


def differing(a: Floats, b: Floats) -> int:
    """The number of histories in which two cases differ by more than rounding."""
    return int(np.count_nonzero(np.abs(a - b) > _noise(a) + _noise(b)))


def pairing_gain(a: Floats, b: Floats) -> float | None:
    """(Var a + Var b) / Var(a − b): how many times more histories independent runs would need."""
    spread = float(np.var(a - b))
    if differing(a, b) < FEW or spread <= (_noise(a) + _noise(b)) ** 2:
        return None
    return float(np.var(a) + np.var(b)) / spread


def dearest_job(plant: Plant) -> float:
    """The most that one job costs, with the order for spares that it may set off."""
    repairs = [mode.repair.cost for unit in plant.units for mode in unit.component.modes if mode.repair]
    stores = [store.order * (store.price + store.holding_cost * plant.horizon) for store in plant.stores]
    return max([*repairs, *(task.job.cost for task in plant.tasks)], default=0.0) + max(stores, default=0.0)


def outage_prices(plant: Plant, *, has_policy: bool = False) -> dict[str, float]:
    """The cost of one whole of each of the `PRICED_METRICS`."""
    stop = plant.planned_stop_cost if plant.tasks or has_policy else 0.0
    prices = plant.downtime_cost * (plant.horizon - plant.warm_up), plant.failure_cost, stop
    return dict(zip(PRICED_METRICS, prices, strict=True))


def _can_pair(sample: Sample, metric: Metric) -> bool:
    """A calculated answer has no histories, and a ratio is not near linear until its denominator is often seen."""
    if not sample.values or not isinstance(metric.per, Total):
        return bool(sample.values)
    return bool(np.count_nonzero(sample.values[metric.per.name]) >= FEW)


def _unpaired(a: Sample, b: Sample, name: str, confidence: float) -> Estimate:
    """Bounds on errors add up; the half-widths of independent estimates add in squares."""
    ours, theirs = (each.estimates.get(name) or level(each, name, confidence) for each in (a, b))
    below, above = (ours.mean - ours.low, theirs.high - theirs.mean), (ours.high - ours.mean, theirs.mean - theirs.low)
    down, up = (sum(sides) if a.exact or b.exact else math.hypot(*sides) for sides in (below, above))
    mean = ours.mean - theirs.mean
    return Estimate(mean, mean - down, mean + up, math.hypot(ours.std_error, theirs.std_error))


def _step(sample: Sample, metric: Metric, values: Floats) -> float:
    """How far an event of an unseen kind may move a value: the range seen, once many histories have varied."""
    seen, plant = float(np.ptp(values)), sample.plant
    if np.count_nonzero(np.abs(values - np.median(values)) > _noise(values)) >= FEW:
        return seen
    most = {
        Dimension.TIME: plant.horizon - plant.warm_up,
        Dimension.DEMAND: total_demand(plant),
        Dimension.MONEY: dearest_job(plant) + sample.dearest_order,
    }.get(metric.total.dimension, 1.0)
    return float(max(seen, most / divisor(metric, plant) * sample.time_scale**metric.power_of_time))


def _price(sample: Sample, source: str, cost: Metric) -> float:
    price = outage_prices(sample.plant, has_policy=sample.policy is not None)[source]
    return float(price / divisor(cost, sample.plant) * sample.time_scale**cost.power_of_time)


def _noise(values: Floats) -> float:
    return _ROUNDING * float(np.abs(values).mean())


def _widened(found: Estimate, down: float, up: float) -> Estimate:
    low, high = math.hypot(found.mean - found.low, down), math.hypot(found.high - found.mean, up)
    return replace(found, low=found.mean - low, high=found.mean + high)


def _extended(found: Estimate, metric: Metric, more: float, less: float) -> Estimate:
    """Allow for so much more, and so much less, of the metric's total."""
    down, up = (more, less) if metric.complement else (less, more)
    return replace(found, low=found.low - down, high=found.high + up)


def _within(found: Estimate, least: float, most: float) -> Estimate:
    return replace(found, low=max(found.low, least), high=min(found.high, most))
