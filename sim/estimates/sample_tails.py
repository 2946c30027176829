"""What events that samples have not had could add to a metric's total, in one case or in the difference of two."""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from sim.estimates.estimator import MODELLED
from sim.estimates.moments import Floats
from sim.estimates.outage_model.model import tail_of
from sim.estimates.quantities import divisor
from sim.estimates.sample import Sample
from sim.estimates.unseen import Tail, unseen_in_difference
from sim.metrics import Metric, Total

_MOST_POOLED = 32  # cases whose outage models stand for all


class Unseen(NamedTuple):
    """An amount in the metric's unit, and the events that it comes from."""

    amount: float
    tail: Tail


def knows_sizes(sample: Sample, metric: Metric) -> bool:
    """Whether the outage model knows the size of all that adds to the metric. It knows no policy, and no weights."""
    has_tail = any(total.name.lower() == metric.total.name for total in MODELLED)
    return has_tail and sample.policy is None and not sample.weighted


def unseen_in_level(sample: Sample, metric: Metric, confidence: float) -> float:
    largest = _largest_departure(sample, _totals(sample, metric))
    return _tail(sample, metric).unseen(largest, sample.count, confidence) + _unweighed(sample, metric)


def unseen_in_pool(samples: Sequence[Sample], metric: Metric, confidence: float) -> float:
    """What may be added to the mean over similar cases, each with histories of its own, from their `batches`."""
    histories, largest = sum(each.count for each in samples), 0.0
    for each in samples:
        values = each.batches_of(metric.name) * (-1 if metric.complement else 1)
        largest = max(largest, float(values.max() - values.mean()) * each.count / len(values))
    some = samples[:: math.ceil(len(samples) / _MOST_POOLED)]
    return fmean(_tail(each, metric).unseen(largest, histories, confidence) + _unweighed(each, metric) for each in some)


def unseen_in_pair(a: Sample, b: Sample, metric: Metric, confidence: float) -> Unseen:
    """What may be added to the total of `a`, beyond what is added to that of `b`."""
    ours, theirs = _totals(a, metric), _totals(b, metric)
    size = min(len(ours), len(theirs))
    largest, own = (_largest_departure(a, each) for each in (ours[:size] - theirs[:size], ours))
    other = _tail(b, metric) if a.policy is None and b.policy is None else Tail()  # the model knows no policy
    amount, tail = unseen_in_difference(_tail(a, metric), other, largest, own, min(a.count, b.count), confidence)
    return Unseen(amount + _unweighed(a, metric), tail)


def _totals(sample: Sample, metric: Metric) -> Floats:
    """Values that rise with the metric's total."""
    values = sample.values_of(metric.name)
    return 1 - values if metric.complement else values


def _largest_departure(sample: Sample, values: Floats) -> float:
    """Where each value is the mean of a group of histories, one history moves it by that much less."""
    return float(values.max() - values.mean()) * sample.count / len(next(iter(sample.values.values())))


def _scale(sample: Sample, metric: Metric) -> float:
    """The metric's change for a unit of its total."""
    columns = sample.values or sample.batches
    per = columns[metric.per.name].mean() if isinstance(metric.per, Total) else divisor(metric, sample.plant)
    return float(sample.time_scale**metric.power_of_time / (per or 1.0))


def _tail(sample: Sample, metric: Metric) -> Tail:
    if sample.exact:
        return Tail()
    return tail_of(sample.plant, metric.total.name, weighted=sample.weighted).scaled(_scale(sample, metric))


def _unweighed(sample: Sample, metric: Metric) -> float:
    return sample.unweighed.get(metric.total.name, 0.0) * _scale(sample, metric)
