"""Spending histories on the close candidates: rounds on common random numbers, with fewer runners in each."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.optimize.aims import Aims
from analysis.optimize.evaluator import Evaluator
from analysis.optimize.space import Point
from sim.estimates.sample import Sample

MOST_ON_FRONT = 30

_SURE = 0.999  # the confidence at which a candidate is dropped, high because there are many looks at many candidates
_DOUBT = 3.0  # standard errors by which a constraint must hold or fail before a round acts on it
_LAST_FEW = 4
_MOST_VALUES = 2**18  # of a metric in one round, over all candidates; this bounds memory and the checkpoint

Field = Mapping[Point, Sample]


@dataclass(frozen=True)
class Shortlist:
    """The candidates that a race passes on to be confirmed."""

    leaders: list[Point]  # the winner, or the front
    close: list[Point]  # those that the race could not rule out, the most promising first
    reserves: list[Point]  # safer candidates, in case the winner fails a constraint


def standing(aims: Aims, sample: Sample, histories: int, doubt: float = 0.0) -> tuple[float, ...]:
    """Sorts the best first. `histories` is the size of the confirmation, whose intervals must meet the limits."""
    return (aims.violation(sample, histories, doubt), *aims.losses(sample))


def race(evaluator: Evaluator, points: Sequence[Point], share: float, histories: int) -> Shortlist:
    aims, several = evaluator.aims, len(evaluator.aims.signs) > 1
    last_few = MOST_ON_FRONT if several else _LAST_FEW
    rounds = 2 + math.ceil(math.log2(max(len(points) / last_few, 1)))
    field: dict[Point, Sample] = {}
    past: list[Field] = []
    # Values are pooled over the rounds, so the size of their groups must stay the same.
    group = math.ceil(len(points) * evaluator.affordable(share / rounds, points) / _MOST_VALUES)
    for _ in range(rounds):
        found = evaluator.measure(points, evaluator.draw(evaluator.affordable(share / rounds, points), group=group))
        field = {point: field[point].pooled(sample) if field else sample for point, sample in found.items()}
        if not field:
            return Shortlist([], [], [])
        past.append(field)
        points = _survivors(aims, field, histories, max(last_few, math.ceil(len(field) / 2)))
        if len(points) == 1 or all(sample.exact for sample in field.values()):
            break
    return shortlist(aims, past, histories)


def shortlist(aims: Aims, past: Sequence[Field], histories: int) -> Shortlist:
    """What the rounds add up to. Each candidate is judged in the last round that it ran in."""
    leaders = _leaders(aims, past[-1], histories)
    last = {point: field for field in past for point in field}
    others = sorted(last.keys() - set(leaders), key=lambda p: (standing(aims, last[p][p], histories, -_DOUBT), p))
    if aims.violation(past[-1][leaders[0]], histories):
        return Shortlist(leaders, [p for p in others if _may_be_feasible(aims, last[p][p])], [])
    close = [
        point
        for point in others
        if _may_be_feasible(aims, last[point][point])
        and not any(aims.beats(last[point][leader], last[point][point], _SURE) for leader in leaders)
    ]
    safe = [point for point in others if aims.limits and not aims.violation(last[point][point], histories, _DOUBT)]
    return Shortlist(leaders, close, safe[:1])


def _may_be_feasible(aims: Aims, sample: Sample) -> bool:
    return not aims.violation(sample, math.inf, -_DOUBT)


def _leaders(aims: Aims, field: Field, histories: int, doubt: float = 0.0) -> list[Point]:
    ranked = sorted(field, key=lambda point: standing(aims, field[point], histories, doubt))
    feasible = {point: field[point] for point in ranked if not aims.violation(field[point], histories, doubt)}
    if len(aims.signs) == 1 or not feasible:
        return ranked[:1]
    return _spread_out(aims, feasible, undominated(aims, feasible))


def _survivors(aims: Aims, field: Field, histories: int, most: int) -> list[Point]:
    """The leaders, the best that surely meet the limits, and then the most promising of those not yet beaten."""
    safest = _leaders(aims, field, histories, _DOUBT)
    judges = [field[point] for point in safest if not aims.violation(field[point], histories, _DOUBT)]
    hopeful = [
        point
        for point in sorted(field, key=lambda point: standing(aims, field[point], histories, -_DOUBT))
        if (not judges or _may_be_feasible(aims, field[point]))
        and not any(aims.beats(judge, field[point], _SURE) for judge in judges)
    ]
    if len(aims.signs) > 1 and judges and hopeful:
        losses = np.array([aims.losses(field[point]) for point in hopeful])
        dominators = {point: int((losses <= loss).all(1).sum()) for point, loss in zip(hopeful, losses, strict=True)}
        hopeful.sort(key=dominators.__getitem__)
    return list(dict.fromkeys([*_leaders(aims, field, histories), *safest, *hopeful[:most]]))


def undominated(aims: Aims, field: Field) -> list[Point]:
    """The Pareto front by the means, from the best on the first objective. Of equals, the first is kept."""
    losses = {point: aims.losses(sample) for point, sample in field.items()}
    front: list[Point] = []
    for point in sorted(field, key=lambda point: tuple(losses[point])):
        if not any((losses[other] <= losses[point]).all() for other in front):
            front.append(point)
    return front


def _spread_out(aims: Aims, field: Field, front: list[Point]) -> list[Point]:
    """Thins a front to its ends and then, one by one, the point furthest from those kept."""
    if len(front) <= MOST_ON_FRONT:
        return front
    losses = np.array([aims.losses(field[point]) for point in front])
    places = losses / np.maximum(np.ptp(losses, axis=0), 1e-300)
    kept = set(places.argmin(axis=0).tolist())
    for _ in range(MOST_ON_FRONT - len(kept)):
        kept.add(int(np.linalg.norm(places[:, None] - places[sorted(kept)], axis=2).min(axis=1).argmax()))
    return [front[i] for i in sorted(kept)]
