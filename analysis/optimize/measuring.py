"""The two ways to measure one scenario: calculate it, or simulate it."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping

import numpy as np

from analysis.exact import ratios
from analysis.exact.answer import ExactValue, NoExactMethod
from analysis.exact.independent.refinement import CHANCES, solve_independent
from analysis.exact.study import solve_for
from analysis.optimize.samples import BATCHES, RATIOS, Sample
from sim import Estimate, Scenario
from sim.engines.histories import SystemTotal
from sim.estimates.estimator import Estimator
from sim.estimates.moments import Floats
from sim.estimates.quantities import Quantities, history_metrics
from sim.estimates.tables import system_metrics
from sim.estimates.warnings import cautions
from sim.model.plant import Plant
from sim.running.forecast import is_random
from sim.running.jobs import Job, Measured

_MOST_UNITS_IN_A_QUICK_CHAIN = 6  # the chain of a larger plant can take far longer than simulating it
_ALSO_REPORTED = ("availability", "unavailability", "cost", "cost_rate")


def calculated(scenario: Scenario, metrics: Collection[str], *, thorough: bool) -> Sample | None:
    """None where no exact method gives all the metrics. Unless `thorough`, large Markov chains are not tried."""
    try:
        if thorough:
            found = solve_for(scenario, list(dict.fromkeys([*metrics, *_ALSO_REPORTED]))).metrics
        elif len(scenario.plant.units) <= _MOST_UNITS_IN_A_QUICK_CHAIN:
            found = solve_for(scenario, metrics).metrics
        else:
            found = _without_a_chain(scenario, metrics)
    except NoExactMethod:
        return None
    if any(name not in found for name in metrics):
        return None
    return Sample(0, estimates={name: _as_estimate(name, value) for name, value in found.items()})


def _without_a_chain(scenario: Scenario, metrics: Collection[str]) -> Mapping[str, ExactValue]:
    means = dict.fromkeys(part for name in metrics for part in ratios.RATIOS.get(name, (name,)))
    found = solve_independent(scenario.plant, list(means))[1]
    return found | {name: ratios.ratio(name, scenario.plant, found) for name in metrics if name in ratios.RATIOS}


def _as_estimate(name: str, value: ExactValue) -> Estimate:
    mean, bound = float(value.mean), float(value.error_bound)
    high = min(mean + bound, 1.0 if name in CHANCES else math.inf)
    return Estimate(mean, min(max(mean - bound, 0.0), mean), max(high, mean), 0.0)


def job_for(plant: Plant, seed: int, count: int, *, confirming: bool) -> Job:
    certain = not is_random(plant)
    return Job(plant, seed, 1 if certain else count, summarised=certain or confirming)


def simulated(measured: Measured, metrics: Collection[str], *, confidence: float | None, time_unit: str) -> Sample:
    """From a job with a summary, the sample also has the estimates that `simulate` would give for its histories."""
    quantities, summary, count = measured.quantities, measured.summary, len(measured.totals)
    certain = not is_random(quantities.plant)
    batches = {} if certain else _batches(quantities, measured.totals, metrics)
    if not summary.count:
        return Sample(count, batches)
    estimator = Estimator(summary, quantities, confidence or 0.95, exact=certain)
    estimates = system_metrics(estimator)
    notes = list(cautions(estimator, estimates, time_unit))
    if "mtbf" in metrics and "mtbf" not in estimates:
        uptime = estimates["availability"].low * quantities.span
        least = uptime / (estimates["failures"].high or 1.0)
        estimates["mtbf"] = Estimate(least, least, math.inf, math.inf)
        notes.append("With no system failure seen, the figure for mtbf is only a lower bound.")
    if "mean_outage" in metrics and "mean_outage" not in estimates:
        estimates["mean_outage"] = Estimate(0.0, 0.0, 0.0, 0.0) if certain else Estimate(0.0, 0.0, math.inf, math.inf)
        notes.append("With no outage seen, mean_outage has no estimate; it is counted as 0.")
    return Sample(0 if certain else count, batches, estimates, tuple(notes))


def _batches(quantities: Quantities, totals: Floats, metrics: Collection[str]) -> dict[str, Floats]:
    values = history_metrics(quantities.plant, totals)
    values |= {"uptime": quantities.span - values["downtime"], "outages": totals[:, SystemTotal.OUTAGES]}
    edges = np.arange(BATCHES + 1) * len(totals) // BATCHES
    parts = {part for name in metrics for part in RATIOS.get(name, (name,))}
    return {part: np.add.reduceat(values[part], edges[:-1]) / np.diff(edges) for part in sorted(parts)}
