"""The ends of each doubt's bar in the tornado."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from analysis.stress.bench import Bench, affordable
from analysis.stress.cases import Case
from analysis.stress.doubts import Doubt, draw, name_of
from sim import Scenario
from sim.estimates.moments import Floats

_END = float(ndtri(0.95))
_SLOPES = 20  # a stream


def doubted_ends(
    bench: Bench, scenario: Scenario, doubts: Sequence[Doubt], work: float
) -> Iterator[tuple[str, Case, Case]]:
    """A parameter's 5th and 95th percentiles. A group goes as far, in the direction that moves the metric most."""
    for doubt in doubts:
        direction = _steepest(bench, scenario, doubt, work / len(doubts)) if len(doubt.parameters) > 1 else np.ones(1)
        low, high = draw(scenario, [doubt], ndtr(np.outer([-_END, _END], direction)))
        if low and high:
            yield name_of(doubt), low, high
        else:
            bench.warnings.append(f"The tornado leaves out {name_of(doubt)}: one of its ends makes no valid scenario.")


def _steepest(bench: Bench, scenario: Scenario, doubt: Doubt, work: float) -> Floats:
    """A unit vector of normal scores."""
    steps = np.eye(len(doubt.parameters))
    slopes = np.zeros(len(steps))
    for at, step in enumerate(steps):
        down, up = draw(scenario, [doubt], ndtr(np.array([-step, step])))
        if down and up:
            count = affordable(work, [down, up], len(steps))
            ends = bench.measure_all([(down, (_SLOPES,)), (up, (_SLOPES,))], count, intervals=False)
            slopes[at] = (ends[1].batches[bench.metrics[0]] - ends[0].batches[bench.metrics[0]]).mean()
    return np.asarray(slopes / np.linalg.norm(slopes) if slopes.any() else steps[0])
