"""Measuring the shortlist again on fresh histories, since whatever wins a noisy race was partly lucky."""

import math
from dataclasses import dataclass

from analysis.optimize.evaluator import Evaluator
from analysis.optimize.racing import Shortlist, pareto_front, rank
from analysis.optimize.space import Point
from sim.estimates.sample import Sample

MOST_RIVALS = 6

_ATTEMPTS = 3
_MOST_VALUES = 2**20  # of a metric, over all candidates; this bounds memory and the checkpoint


@dataclass(frozen=True)
class Confirmation:
    """The shortlist on fresh histories, and what they show."""

    seed: int
    samples: dict[Point, Sample]
    winners: list[Point]  # the best, or the front; empty if nothing is shown to be feasible
    closest: Point | None  # to the limits, in that case
    ties: list[Point]
    better: list[Point]  # ties that beat the winner, but could not be confirmed
    unchecked: int  # close candidates beyond those that were measured again
    unmaintained: Sample | None


def to_confirm(evaluator: Evaluator, shortlist: Shortlist, rivals: int) -> list[Point]:
    return list(dict.fromkeys([*shortlist.leaders, *shortlist.close[:rivals], *shortlist.reserves, evaluator.start]))


def confirm(evaluator: Evaluator, shortlist: Shortlist, histories: int, *, rivals: int, brief: bool) -> Confirmation:
    """A winner that fails a limit or is beaten gives way to a rival, which is confirmed on fresh histories in turn."""
    objectives, several = evaluator.objectives, len(evaluator.objectives.signs) > 1
    points, leaders = to_confirm(evaluator, shortlist, rivals), shortlist.leaders
    for attempt in range(1 if brief else _ATTEMPTS, 0, -1):
        shared = evaluator.new_set(histories, group=math.ceil(len(points) * histories / _MOST_VALUES), estimates=True)
        thorough = not brief and not several
        samples = dict(evaluator.samples(points, shared, thorough=thorough))
        valid = {point: sample for point, sample in samples.items() if evaluator.space.holds(point)}
        feasible = {point: sample for point, sample in valid.items() if not objectives.unmet(sample)}
        winners = pareto_front(objectives, {point: feasible[point] for point in leaders if point in feasible})
        challengers = [
            p for p in feasible if not winners or all(objectives.beats(feasible[p], valid[w]) for w in winners)
        ]
        if not challengers or attempt == 1:
            break
        leaders = pareto_front(objectives, {point: feasible[point] for point in challengers})
    if not winners:  # the attempts are used up, but what is shown to be feasible is still better than nothing
        winners = pareto_front(objectives, feasible)
    ties = [
        point
        for point, sample in valid.items()
        if winners
        and point not in winners
        and not objectives.broken(sample)
        and not any(objectives.beats(valid[winner], sample) for winner in winners)
    ]
    maintained = bool(winners) and not several and evaluator.has_maintenance(winners[0])
    without = dict(evaluator.samples(winners[:1], shared, thorough=thorough, maintained=False)) if maintained else {}
    return Confirmation(
        shared.seed,
        samples,
        winners,
        closest=None if winners else min(valid, key=lambda p: rank(objectives, valid[p], histories), default=None),
        ties=sorted(ties, key=lambda point: tuple(objectives.losses(valid[point]))),
        better=[point for point in ties if all(objectives.beats(valid[point], valid[winner]) for winner in winners)],
        unchecked=len(set(shortlist.close) - set(points)),
        unmaintained=next(iter(without.values()), None),
    )
