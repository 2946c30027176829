"""Warnings of what too few histories or outages cannot show."""

from collections.abc import Iterator, Mapping
from itertools import islice

from sim.engines.histories import SystemTotal
from sim.estimates.estimate import Estimate
from sim.estimates.estimator import Estimator
from sim.estimates.intervals import FEW
from sim.estimates.quantities import Derived
from sim.estimates.unseen import matters, unseen_notice
from sim.notices import Notice

_LABELS = {SystemTotal.DOWNTIME: "unavailability", SystemTotal.UNSERVED: "unserved demand", SystemTotal.COST: "cost"}
_TRUSTED_SPREAD = 3


def histories(count: int) -> str:
    return "1 history" if count == 1 else f"{count:,} histories"


def sample_notices(estimator: Estimator, metrics: Mapping[str, Estimate], time_unit: str) -> Iterator[Notice]:
    if estimator.exact:
        return
    yield from (
        _rare_notices(estimator) if estimator.quantities.weighted else _plain_notices(estimator, metrics, time_unit)
    )
    for total, label, size in islice(unsettled_totals(estimator), 1):
        culprit = estimator.tail(total).culprit(size)
        yield unseen_notice(culprit, f"the {label}", weighted=estimator.quantities.weighted)


def unsettled_totals(estimator: Estimator) -> Iterator[tuple[SystemTotal, str, float]]:
    """The totals that rest on events which were seen once or never, each with a label and the size of those events."""
    if has_uneven_weights(estimator) or estimator.count < 2:
        return
    for total, label in _LABELS.items():
        mean, largest = float(estimator.moments.mean[total]), estimator.largest_departure(total)
        if mean > 0 and estimator.tail(total).events:
            found = estimator.downtime() if total == SystemTotal.DOWNTIME else estimator.amounts(total, mean)
            if matters(estimator.unseen(total), float(found.high[0] - found.mean[0]), mean):
                yield total, label, largest
            elif _rests_on_few(estimator, total) and matters(largest / estimator.count, 0.0, mean):
                yield total, label, largest / 2


def _rests_on_few(estimator: Estimator, total: SystemTotal) -> bool:
    """Whether one or two of many histories make up the variance. In a rare-event run, that is an uneven weight."""
    is_plain = not estimator.quantities.weighted
    return is_plain and estimator.count >= FEW and estimator.events_behind_spread(total) < _TRUSTED_SPREAD


def _plain_notices(estimator: Estimator, metrics: Mapping[str, Estimate], time_unit: str) -> Iterator[Notice]:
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
            f"Only {with_outage} of {histories(count)} had an outage, so the intervals are wide. Run more histories, "
            "or use --rare.",
        )
    elif estimator.total(SystemTotal.FAILURES) == 0:
        yield Notice(
            "no_failure",
            f"No system failure was seen in {histories(count)}: the reliability is above "
            f"{metrics['reliability'].low:.8g}{_least_mtbf(metrics, estimator, time_unit)}. "
            "--rare estimates what is too rare to see.",
        )
    elif with_failure < FEW <= count:
        yield Notice(
            "few_failures",
            f"Only {with_failure} of {histories(count)} had a system failure, so what is said of failures is rough. "
            "Run more histories, or use --rare.",
        )


def _rare_notices(estimator: Estimator) -> Iterator[Notice]:
    if estimator.total(SystemTotal.FAILURES) == 0:
        yield Notice(
            "no_forced_failure",
            f"Even forced failures brought no system failure in {histories(estimator.count)}, so its results are only "
            "bounds. It may be unable to fail, or only after very many failures together.",
        )
        return
    if has_uneven_weights(estimator):
        effective = estimator.weighted_sample
        yield Notice(
            "uneven_weights",
            f"A few histories carry the weight of some outages (the effective sample size of all is {effective:,.0f}), "
            "so the estimates cannot be trusted, and the intervals are widened. Run more histories.",
        )


def has_uneven_weights(estimator: Estimator) -> bool:
    totals = (SystemTotal.DOWNTIME, SystemTotal.FAILURES) if estimator.quantities.weighted else ()
    spreads = (estimator.events_behind_spread(total) for total in totals if estimator.moments.mean[total] > 0)
    if estimator.lacks_weighted_sample or any(spread < _TRUSTED_SPREAD for spread in spreads):
        return True
    return matters(estimator.unweighed.get("downtime", 0.0), 0.0, float(estimator.moments.mean[SystemTotal.DOWNTIME]))


def _least_mtbf(metrics: Mapping[str, Estimate], estimator: Estimator, time_unit: str) -> str:
    least = metrics["availability"].low * estimator.quantities.span / metrics["failures"].high
    return f", and the MTBF is above {least:.2g} {time_unit}" if least > 0 else ""
