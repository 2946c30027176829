"""Warnings of what too few histories or outages cannot show."""

from collections.abc import Iterator, Mapping

from sim.engines.histories import SystemTotal
from sim.estimates.estimate import Estimate
from sim.estimates.estimator import Estimator
from sim.estimates.intervals import FEW
from sim.estimates.quantities import Derived
from sim.notices import Notice

_TRUSTED_SAMPLE = 100
_TRUSTED_SPREAD = 3


def histories(count: int) -> str:
    return "1 history" if count == 1 else f"{count:,} histories"


def sample_notices(estimator: Estimator, metrics: Mapping[str, Estimate], time_unit: str) -> Iterator[Notice]:
    if estimator.exact:
        return
    if estimator.quantities.weighted:
        yield from _rare_notices(estimator)
        return
    count, derived = estimator.count, estimator.quantities.derived
    with_outage = max(estimator.total(derived(kind)) for kind in (Derived.HAD_OUTAGE, Derived.HAD_DOWNTIME))
    with_failure = count - estimator.total(derived(Derived.NO_FAILURE))
    if count < FEW:
        yield Notice(
            "few_histories",
            f"With only {histories(count)}, the intervals are rough. Run at least {FEW}, and better 1,000.",
        )
    if estimator.summary.dearest_orders is not None and not any(estimator.summary.dearest_orders):
        yield Notice(
            "policy_ordered_nothing",
            f"The policy ordered nothing with a cost in {histories(count)}. If it ever does, the intervals of the "
            "costs do not allow for that.",
        )
    if with_outage == 0:
        yield Notice(
            "no_outage",
            f"No outage was seen in {histories(count)}, so the results are only bounds: the unavailability is below "
            f"{metrics['unavailability'].high:.2g}{_least_mtbf(metrics, estimator, time_unit)}. "
            "More histories tighten them; --rare estimates what is too rare to see.",
        )
    elif with_outage < FEW <= count:
        yield Notice(
            "few_outages",
            f"Only {with_outage} of {histories(count)} had an outage. The intervals are widened for that, but cannot "
            "allow for rare outages far longer than those seen. Run more histories, or use --rare.",
        )
    elif estimator.total(SystemTotal.FAILURES) == 0:
        yield Notice(
            "no_failure",
            f"No system failure was seen in {histories(count)}: the reliability is above "
            f"{metrics['reliability'].low:.8g}{_least_mtbf(metrics, estimator, time_unit)}. "
            "The interval of the availability may miss what rare failures would add; --rare estimates that.",
        )
    elif with_failure < FEW <= count:
        yield Notice(
            "few_failures",
            f"Only {with_failure} of {histories(count)} had a system failure. The intervals cannot allow for rare "
            "failures far longer than those seen. Run more histories, or use --rare.",
        )


def _rare_notices(estimator: Estimator) -> Iterator[Notice]:
    if estimator.total(SystemTotal.FAILURES) == 0:
        yield Notice(
            "no_forced_failure",
            f"Even forced failures brought no system failure in {histories(estimator.count)}, so its results are only "
            "bounds. It may be unable to fail, or only after very many failures together.",
        )
        return
    seen = [total for total in (SystemTotal.DOWNTIME, SystemTotal.FAILURES) if estimator.moments.mean[total] > 0]
    effective = min(map(estimator.effective_sample_size, seen))
    if effective < _TRUSTED_SAMPLE or min(map(estimator.events_behind_spread, seen)) < _TRUSTED_SPREAD:
        yield Notice(
            "uneven_weights",
            f"A few histories carry much of the weight (the effective sample size is {effective:,.0f}), so the "
            "intervals cannot be trusted, and the estimates are more likely too low than too high. Run more histories.",
        )


def _least_mtbf(metrics: Mapping[str, Estimate], estimator: Estimator, time_unit: str) -> str:
    least = metrics["availability"].low * estimator.quantities.span / metrics["failures"].high
    return f", and the MTBF is above {least:.2g} {time_unit}" if least > 0 else ""
