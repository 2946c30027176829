"""The ends of the tornado's bar for each uncertain parameter, or group of them."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from analysis.stress.cases import Case
from analysis.stress.evaluator import Evaluator, affordable
from analysis.stress.uncertainty import Doubt, draw, name_of
from sim import Notice, Scenario
from sim.estimates.moments import Floats

_END = float(ndtri(0.95))
_SLOPES = 20  # a stream


def uncertain_ends(
    evaluator: Evaluator, scenario: Scenario, groups: Sequence[Doubt], work: float
) -> Iterator[tuple[str, Case, Case]]:
    """A parameter's 5th and 95th percentiles. A group goes as far, in the direction that moves the metric most."""
    for group in groups:
        direction = _steepest(evaluator, scenario, group, work / len(groups))
        low, high = draw(scenario, [group], ndtr(np.outer([-_END, _END], direction)))
        if low and high:
            yield name_of(group), low, high
        else:
            text = f"The tornado leaves out {name_of(group)}: one of its ends makes no valid scenario."
            evaluator.warnings.append(Notice("stress_left_out", text))


def _steepest(evaluator: Evaluator, scenario: Scenario, group: Doubt, work: float) -> Floats:
    """The direction in which the metric rises fastest, as a unit vector of normal scores."""
    steps, metric = np.eye(len(group.parameters)), evaluator.metrics[0]
    if len(steps) == 1:
        return np.ones(1)
    pairs = [list(filter(None, draw(scenario, [group], ndtr(np.array([-step, step]))))) for step in steps]
    valid = {at: pair for at, pair in enumerate(pairs) if len(pair) == 2}
    counts = [affordable(work, pair, len(steps)) for pair in valid.values() for _ in pair]
    ends = evaluator.measure([case for pair in valid.values() for case in pair], (_SLOPES,), counts, "batches")
    slopes = np.zeros(len(steps))
    for at, down, up in zip(valid, ends[::2], ends[1::2], strict=True):
        slopes[at] = (up.sample.batches_of(metric) - down.sample.batches_of(metric)).mean()
    return np.asarray(slopes / np.linalg.norm(slopes) if slopes.any() else steps[0])
