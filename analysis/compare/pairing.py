"""Intervals for the mean difference between two designs that were run on the same histories."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from analysis.compare.metrics import COSTS, SHARES, conversion, largest_step, outage_prices
from sim import Estimate, Scenario
from sim.estimates.intervals import FEW, skewed_mean, unseen_chance
from sim.estimates.moments import Floats
from sim.running.forecast import is_random

_ROUNDING = 1e-12  # relative to the values; a smaller difference is none


@dataclass(frozen=True)
class Sample:
    """One design's value of each metric in each history, in the time unit of `reference`."""

    scenario: Scenario
    reference: Scenario
    values: dict[str, Floats]

    def step(self, metric: str) -> float:
        """How far an event of an unseen kind may move a value: the range seen, once many histories have varied."""
        values = self.values[metric]
        if np.count_nonzero(np.abs(values - np.median(values)) > _noise(values)) >= FEW:
            return float(np.ptp(values))
        most = largest_step(metric, self.scenario.plant) * conversion(metric, self.scenario, self.reference)
        return max(most, float(np.ptp(values)))


def paired_interval(a: Floats, b: Floats, step: float, confidence: float) -> Estimate:
    """An interval for the mean of a − b, which allows for skewness and for differences hardly seen.

    On each side of the median with fewer than 30 histories, it adds in quadrature the most that a kind of history
    not yet seen could contribute: its chance times `step`, or times the largest departure once 30 were seen.
    """
    noise = _noise(a) + _noise(b)
    differences = np.where(np.abs(a - b) > noise, a - b, 0.0)
    count, mean, departures = len(a), differences.mean(keepdims=True), differences - np.median(differences)
    below, above = np.count_nonzero(departures < -noise), np.count_nonzero(departures > noise)
    deviations = differences - mean if below + above else np.zeros(1)
    squares = deviations * deviations
    sums = squares.sum(keepdims=True), (squares * deviations).sum(keepdims=True)
    freedom = min(count - 1.0, float(below + above))
    found = skewed_mean(mean, *sums, count, confidence, freedom=freedom, counted=False).single()
    largest = float(np.abs(departures).max())
    unseen = float(unseen_chance(count, confidence)) * (largest if below + above >= FEW else max(largest, step))
    return _widened(found, unseen * (below < FEW), unseen * (above < FEW))


def difference(a: Sample, b: Sample, metric: str, confidence: float) -> Estimate:
    """The mean of a − b."""
    step = max(a.step(metric), b.step(metric))
    found = paired_interval(a.values[metric], b.values[metric], step, confidence)
    plants = a.scenario.plant, b.scenario.plant
    if plants[0] == plants[1] or not any(map(is_random, plants)):
        return Estimate(found.mean, found.mean, found.mean, 0.0)
    if metric in COSTS:  # everyday costs differ in every history, and hide that dear outages hardly ever did
        for source in outage_prices(plants[0]):
            price = max(_price(each, source, metric) for each in (a, b))
            if price and differing(a.values[source], b.values[source]) < FEW:
                doubt = difference(a, b, source, confidence)
                found = _widened(found, price * (doubt.mean - doubt.low), price * (doubt.high - doubt.mean))
    return _within(found, -1, 1) if metric in SHARES else found


def level(sample: Sample, metric: str, confidence: float) -> Estimate:
    """One design's own mean."""
    values = sample.values[metric]
    found = paired_interval(values, np.zeros_like(values), sample.step(metric), confidence)
    if not is_random(sample.scenario.plant):
        return Estimate(found.mean, found.mean, found.mean, 0.0)
    for source in outage_prices(sample.scenario.plant) if metric in COSTS else ():
        price = _price(sample, source, metric)
        if price and np.count_nonzero(sample.values[source]) < FEW:
            doubt = level(sample, source, confidence)
            found = _widened(found, 0, price * (doubt.high - doubt.mean))
    return _within(found, 0, 1 if metric in SHARES else math.inf)


def differing(a: Floats, b: Floats) -> int:
    return int(np.count_nonzero(np.abs(a - b) > _noise(a) + _noise(b)))


def pairing_gain(a: Floats, b: Floats) -> float | None:
    """(Var a + Var b) / Var(a − b): how many times more histories independent runs would need."""
    spread = float(np.var(a - b))
    if differing(a, b) < FEW or spread <= (_noise(a) + _noise(b)) ** 2:
        return None
    return float(np.var(a) + np.var(b)) / spread


def _price(sample: Sample, source: str, metric: str) -> float:
    reference = sample.reference.plant
    span = reference.horizon - reference.warm_up
    return outage_prices(sample.scenario.plant)[source] / (span if metric == "cost_rate" else 1)


def _noise(values: Floats) -> float:
    return _ROUNDING * float(np.abs(values).mean())


def _widened(found: Estimate, down: float, up: float) -> Estimate:
    low, high = math.hypot(found.mean - found.low, down), math.hypot(found.high - found.mean, up)
    return replace(found, low=found.mean - low, high=found.mean + high)


def _within(found: Estimate, least: float, most: float) -> Estimate:
    return replace(found, low=max(found.low, least), high=min(found.high, most))
