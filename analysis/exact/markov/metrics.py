"""The metrics of a plant, from the time that its chain spends in each state."""

import math

import numpy as np

from analysis.exact.answer import ExactValue
from analysis.exact.markov.chain import Chain, generate_chain
from analysis.exact.markov.scope import check_scope
from analysis.exact.markov.states import Flags, Floats
from analysis.exact.markov.transient import NEGLIGIBLE, ROUNDING, TransientSolution, TransientSolver
from sim.model.plant import Plant

_SHORTFALL = 1e-9  # a delivery that is relatively closer to demand meets it
_ZERO = ExactValue(0.0, 0.0)


def solve_chain(plant: Plant) -> dict[str, ExactValue]:
    """The plant's metrics by name. Raises `NoExactMethod` if it is no Markov chain, or one too large or too stiff."""
    check_scope(plant)
    chain = generate_chain(plant)
    span = plant.horizon - plant.warm_up
    solver = TransientSolver(chain.rates, np.zeros(len(chain.up)), plant.horizon)
    warm = solver.advance(np.eye(1, len(chain.up))[0], plant.warm_up)
    counted = _Period(solver, warm, span)
    failures_at_start, cost_at_start = (0.0, 0.0) if plant.warm_up else (chain.failures_at_start, chain.cost_at_start)

    uptime, downtime = counted.total(chain.up), counted.total(~chain.up)
    failures = counted.total(chain.failures, failures_at_start)
    cost = counted.total(
        chain.cost + plant.downtime_cost * ~chain.up + plant.failure_cost * chain.failures,
        cost_at_start + plant.failure_cost * failures_at_start,
    )
    metrics = {
        "availability": _share(_per(uptime, span), _per(downtime, span)),
        "unavailability": _share(_per(downtime, span), _per(uptime, span)),
        "end_availability": _share(counted.at_end(chain.up), counted.at_end(~chain.up)),
        "reliability": _ZERO if failures_at_start else _reliability(plant, chain, warm),
        "failures": failures,
        "planned_stops": _ZERO,
        "unit_failures": counted.total(chain.unit_failures),
        "tasks": _ZERO,
        "downtime": downtime,
        "cost": cost,
        "cost_rate": _per(cost, span),
    }
    if failures.mean > 2 * failures.error_bound:
        if uptime.mean > 0:
            metrics["mtbf"] = _ratio(uptime, failures)
        metrics["mean_outage"] = _ratio(downtime, failures)
    if plant.demand is not None:
        metrics |= _delivery(counted, chain.capacity, plant.demand.levels[0])
    return metrics


class _Period:
    """Expected values over the period that follows the warm-up."""

    def __init__(self, solver: TransientSolver, warm: TransientSolution, span: float) -> None:
        self.span = span
        self._solution = solution = solver.advance(warm.end, span)
        self._error = warm.error + solution.error + warm.error * solution.error + 64 * ROUNDING

    def total(self, per_time: Floats | Flags, at_start: float = 0.0) -> ExactValue:
        return self._expected(self._solution.time_in, per_time, self.span, at_start)

    def at_end(self, values: Flags) -> ExactValue:
        return self._expected(self._solution.end, values, 1.0, 0.0)

    def _expected(self, weights: Floats, values: Floats | Flags, whole: float, extra: float) -> ExactValue:
        sizes = np.abs(values.astype(np.float64))
        bound = self._error * float(weights @ sizes) + NEGLIGIBLE * whole * float(sizes.max())
        return ExactValue(math.fsum(weights * values) + extra, bound + 64 * ROUNDING * abs(extra))


def _reliability(plant: Plant, chain: Chain, warm: TransientSolution) -> ExactValue:
    """The reliability: what is left when every transition that counts a failure drains its probability away."""
    solver = TransientSolver(chain.rates_without_failure, chain.failing_rate, plant.horizon)
    unfailed = _Period(solver, warm, plant.horizon - plant.warm_up)
    return _share(unfailed.at_end(np.ones_like(chain.up)), unfailed.total(chain.failing_rate))


def _delivery(counted: _Period, capacity: Floats, demand: float) -> dict[str, ExactValue]:
    delivered = np.minimum(capacity, demand)
    unserved, demanded = counted.total(demand - delivered), demand * counted.span
    # The difference from demand carries the rounding of a sum of capacities.
    close = counted.total((capacity > 0) & (capacity < demand))
    unserved = ExactValue(unserved.mean, unserved.error_bound + 64 * ROUNDING * demand * close.mean)
    throughput = ExactValue(1.0, 0.0)
    if demanded:
        throughput = _share(_per(counted.total(delivered), demanded), _per(unserved, demanded))
    shortfall_time = counted.total(capacity < demand * (1 - _SHORTFALL))
    return {"throughput": throughput, "unserved": unserved, "shortfall_time": shortfall_time}


def _share(part: ExactValue, rest: ExactValue) -> ExactValue:
    """One of two shares that sum to 1, taken from the smaller, which is known better."""
    if part.mean <= rest.mean:
        return part
    return ExactValue(1 - rest.mean, rest.error_bound + (ROUNDING if rest.mean else 0.0))


def _per(value: ExactValue, amount: float) -> ExactValue:
    return ExactValue(value.mean / amount, value.error_bound / amount)


def _ratio(top: ExactValue, bottom: ExactValue) -> ExactValue:
    ratio = top.mean / bottom.mean
    return ExactValue(ratio, (top.error_bound + ratio * bottom.error_bound) / (bottom.mean - bottom.error_bound))
