"""Sentences on what too few histories or outages cannot show."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from sim.engines.histories import SystemTotal
from sim.estimates.estimate import Estimate
from sim.estimates.estimator import Estimator
from sim.estimates.intervals import FEW
from sim.estimates.quantities import Derived


def histories(count: int) -> str:
    return "1 history" if count == 1 else f"{count:,} histories"


def cautions(estimator: Estimator, metrics: Mapping[str, Estimate], time_unit: str) -> Iterator[str]:
    if estimator.exact:
        return
    count, derived = estimator.count, estimator.quantities.derived
    with_outage = max(estimator.total(derived(kind)) for kind in (Derived.HAD_OUTAGE, Derived.HAD_DOWNTIME))
    with_failure = count - estimator.total(derived(Derived.NO_FAILURE))
    if count < FEW:
        yield f"With only {histories(count)}, the intervals are rough. Run at least {FEW}, and better 1,000."
    if estimator.summary.dearest_orders is not None and not any(estimator.summary.dearest_orders):
        yield (
            f"The policy ordered nothing with a cost in {histories(count)}. If it ever does, the intervals of the "
            "costs do not allow for that."
        )
    if with_outage == 0:
        yield (
            f"No outage was seen in {histories(count)}, so the results are only bounds: the unavailability is below "
            f"{metrics['unavailability'].high:.2g}{_least_mtbf(metrics, estimator, time_unit)}. "
            "More histories tighten them."
        )
    elif with_outage < FEW <= count:
        yield (
            f"Only {with_outage} of {histories(count)} had an outage. The intervals are widened for that, but cannot "
            "allow for rare outages far longer than those seen. Run more histories."
        )
    elif estimator.total(SystemTotal.FAILURES) == 0:
        yield (
            f"No system failure was seen in {histories(count)}: the reliability is above "
            f"{metrics['reliability'].low:.8g}{_least_mtbf(metrics, estimator, time_unit)}. "
            "The interval of the availability may miss what rare failures would add."
        )
    elif with_failure < FEW <= count:
        yield (
            f"Only {with_failure} of {histories(count)} had a system failure. The intervals cannot allow for rare "
            "failures far longer than those seen. Run more histories."
        )


def _least_mtbf(metrics: Mapping[str, Estimate], estimator: Estimator, time_unit: str) -> str:
    least = metrics["availability"].low * estimator.quantities.span / metrics["failures"].high
    return f", and the MTBF is above {least:.2g} {time_unit}" if least > 0 else ""
