"""A candidate's metrics by an exact method, where there is one."""

from collections.abc import Collection, Mapping

from analysis.exact import ratios
from analysis.exact.answer import ExactValue, NoExactMethod
from analysis.exact.independent.refinement import solve_independent
from analysis.exact.study import metric_names, solve_for
from sim import Estimate, Scenario
from sim.estimates.sample import Sample
from sim.metrics import METRICS

_MOST_UNITS_IN_A_QUICK_CHAIN = 6  # the chain of a larger plant can take far longer than simulating it
_ALSO_REPORTED = ("availability", "unavailability", "cost", "cost_rate")


def calculated(scenario: Scenario, metrics: Collection[str], *, thorough: bool) -> Sample | None:
    """None where no exact method gives all the metrics. Unless `thorough`, large Markov chains are not tried."""
    if not set(metrics) <= set(metric_names(scenario.plant)):
        return None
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
    return Sample(scenario.plant, 0, estimates={name: _as_estimate(name, x) for name, x in found.items()}, exact=True)


def _without_a_chain(scenario: Scenario, metrics: Collection[str]) -> Mapping[str, ExactValue]:
    means = dict.fromkeys(part for name in metrics for part in ratios.RATIOS.get(name, (name,)))
    found = solve_independent(scenario.plant, list(means))[1]
    return found | {name: ratios.ratio(name, scenario.plant, found) for name in metrics if name in ratios.RATIOS}


def _as_estimate(name: str, value: ExactValue) -> Estimate:
    mean, bound = float(value.mean), float(value.error_bound)
    high = min(mean + bound, METRICS[name].most)
    return Estimate(mean, min(max(mean - bound, 0.0), mean), max(high, mean), 0.0)
