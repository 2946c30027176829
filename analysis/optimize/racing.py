"""Spending histories on the close candidates: rounds on common random numbers, with fewer candidates in each."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.optimize.evaluator import Evaluator
from analysis.optimize.objectives import Objectives
from analysis.optimize.space import Point
from sim.estimates.sample import Sample

MOST_ON_FRONT = 30

_SURE = 0.999  # the confidence at which a candidate is dropped, high because there are many looks at many candidates
_ERRORS = 3.0  # standard errors by which a constraint must hold or fail before a round acts on it
_LAST_FEW = 4
_MOST_VALUES = 2**18  # of a metric in one round, over all candidates; this bounds memory and the checkpoint

Samples = Mapping[Point, Sample]


@dataclass(frozen=True)
class Shortlist:
    """The candidates that a race passes on to be confirmed."""

    leaders: list[Point]  # the winner, or the front
    close: list[Point]  # those that the race could not rule out, the most promising first
    reserves: list[Point]  # safer candidates, in case the winner fails a constraint


def rank(objectives: Objectives, sample: Sample, histories: int, errors: float = 0.0) -> tuple[float, ...]:
    """Sorts the best first. `histories` is the size of the confirmation, whose intervals must meet the limits."""
    return (objectives.violation(sample, histories, errors), *objectives.losses(sample))


def race(evaluator: Evaluator, points: Sequence[Point], share: float, histories: int) -> Shortlist:
    objectives, several = evaluator.objectives, len(evaluator.objectives.signs) > 1
    last_few = MOST_ON_FRONT if several else _LAST_FEW
    rounds = 2 + math.ceil(math.log2(max(len(points) / last_few, 1)))
    samples: dict[Point, Sample] = {}
    past: list[Samples] = []
    # Values are pooled over the rounds, so the size of their groups must stay the same.
    group = math.ceil(len(points) * evaluator.affordable(share / rounds, points) / _MOST_VALUES)
    for _ in range(rounds):
        found = evaluator.measure(points, evaluator.new_set(evaluator.affordable(share / rounds, points), group=group))
        samples = {point: samples[point].pooled(sample) if samples else sample for point, sample in found.items()}
        if not samples:
            return Shortlist([], [], [])
        past.append(samples)
        points = _survivors(objectives, samples, histories, max(last_few, math.ceil(len(samples) / 2)))
        if len(points) == 1 or all(sample.exact for sample in samples.values()):
            break
    return shortlist(objectives, past, histories)


def shortlist(objectives: Objectives, past: Sequence[Samples], histories: int) -> Shortlist:
    """What the rounds add up to. Each candidate is judged in the last round that it ran in."""
    leaders = _leaders(objectives, past[-1], histories)
    last = {point: samples for samples in past for point in samples}
    others = sorted(last.keys() - set(leaders), key=lambda p: (rank(objectives, last[p][p], histories, -_ERRORS), p))
    if objectives.violation(past[-1][leaders[0]], histories):
        return Shortlist(leaders, [p for p in others if _may_be_feasible(objectives, last[p][p])], [])
    close = [
        point
        for point in others
        if _may_be_feasible(objectives, last[point][point])
        and not any(objectives.beats(last[point][leader], last[point][point], _SURE) for leader in leaders)
    ]
    safe = [p for p in others if objectives.limits and not objectives.violation(last[p][p], histories, _ERRORS)]
    return Shortlist(leaders, close, safe[:1])


def _may_be_feasible(objectives: Objectives, sample: Sample) -> bool:
    return not objectives.violation(sample, math.inf, -_ERRORS)


def _leaders(objectives: Objectives, samples: Samples, histories: int, errors: float = 0.0) -> list[Point]:
    ranked = sorted(samples, key=lambda point: rank(objectives, samples[point], histories, errors))
    feasible = {p: samples[p] for p in ranked if not objectives.violation(samples[p], histories, errors)}
    if len(objectives.signs) == 1 or not feasible:
        return ranked[:1]
    return _spread_out(objectives, feasible, pareto_front(objectives, feasible))


def _survivors(objectives: Objectives, samples: Samples, histories: int, most: int) -> list[Point]:
    """The leaders, the best that surely meet the limits, and then the most promising of those not yet beaten."""
    safest = _leaders(objectives, samples, histories, _ERRORS)
    references = [samples[point] for point in safest if not objectives.violation(samples[point], histories, _ERRORS)]
    unbeaten = [
        point
        for point in sorted(samples, key=lambda point: rank(objectives, samples[point], histories, -_ERRORS))
        if (not references or _may_be_feasible(objectives, samples[point]))
        and not any(objectives.beats(other, samples[point], _SURE) for other in references)
    ]
    if len(objectives.signs) > 1 and references and unbeaten:
        losses = np.array([objectives.losses(samples[point]) for point in unbeaten])
        dominators = {point: int((losses <= loss).all(1).sum()) for point, loss in zip(unbeaten, losses, strict=True)}
        unbeaten.sort(key=dominators.__getitem__)
    return list(dict.fromkeys([*_leaders(objectives, samples, histories), *safest, *unbeaten[:most]]))


def pareto_front(objectives: Objectives, samples: Samples) -> list[Point]:
    """The Pareto front by the means, from the best on the first objective. Of equals, the first is kept."""
    losses = {point: objectives.losses(sample) for point, sample in samples.items()}
    front: list[Point] = []
    for point in sorted(samples, key=lambda point: tuple(losses[point])):
        if not any((losses[other] <= losses[point]).all() for other in front):
            front.append(point)
    return front


def _spread_out(objectives: Objectives, samples: Samples, front: list[Point]) -> list[Point]:
    """Thins a front to its ends and then, one by one, the point furthest from those kept."""
    if len(front) <= MOST_ON_FRONT:
        return front
    losses = np.array([objectives.losses(samples[point]) for point in front])
    places = losses / np.maximum(np.ptp(losses, axis=0), 1e-300)
    kept = set(places.argmin(axis=0).tolist())
    for _ in range(MOST_ON_FRONT - len(kept)):
        kept.add(int(np.linalg.norm(places[:, None] - places[sorted(kept)], axis=2).min(axis=1).argmax()))
    return [front[i] for i in sorted(kept)]
