"""Measuring the shortlist again on fresh histories, since whatever wins a noisy race was partly lucky."""

from __future__ import annotations

import math
from dataclasses import dataclass

from analysis.optimize.evaluator import Draw, Evaluator
from analysis.optimize.racing import Shortlist, standing, undominated
from analysis.optimize.space import Point
from sim.estimates.sample import Sample

MOST_RIVALS = 6

_ATTEMPTS = 3
_MOST_VALUES = 2**20  # of a metric, over all candidates; this bounds memory and the checkpoint


@dataclass(frozen=True)
class Confirmation:
    """The shortlist on fresh histories, and what they show."""

    draw: Draw
    samples: dict[Point, Sample]
    winners: list[Point]  # the best, or the front; empty if nothing is shown to be feasible
    closest: Point | None  # to the limits, in that case
    ties: list[Point]
    better: list[Point]  # ties that beat the winner, but could not be confirmed
    unchecked: int  # close candidates beyond those that were measured again
    unmaintained: Sample | None


def entrants(evaluator: Evaluator, shortlist: Shortlist, rivals: int) -> list[Point]:
    return list(dict.fromkeys([*shortlist.leaders, *shortlist.close[:rivals], *shortlist.reserves, evaluator.start]))


def confirm(evaluator: Evaluator, shortlist: Shortlist, histories: int, *, rivals: int, hurried: bool) -> Confirmation:
    """A winner that fails a limit or is beaten gives way to a rival, which is confirmed on fresh histories in turn."""
    aims, several = evaluator.aims, len(evaluator.aims.signs) > 1
    points, leaders = entrants(evaluator, shortlist, rivals), shortlist.leaders
    for attempt in range(1 if hurried else _ATTEMPTS, 0, -1):
        draw = evaluator.draw(histories, group=math.ceil(len(points) * histories / _MOST_VALUES), estimates=True)
        thorough = not hurried and not several
        samples = dict(evaluator.samples(points, draw, thorough=thorough))
        field = {point: sample for point, sample in samples.items() if evaluator.space.holds(point)}
        feasible = {point: sample for point, sample in field.items() if not aims.unmet(sample)}
        winners = undominated(aims, {point: feasible[point] for point in leaders if point in feasible})
        upsets = [p for p in feasible if not winners or all(aims.beats(feasible[p], field[w]) for w in winners)]
        if not upsets or attempt == 1:
            break
        leaders = undominated(aims, {point: feasible[point] for point in upsets})
    if not winners:  # the attempts are used up, but what is shown to be feasible is still better than nothing
        winners = undominated(aims, feasible)
    ties = [
        point
        for point, sample in field.items()
        if winners
        and point not in winners
        and not aims.broken(sample)
        and not any(aims.beats(field[winner], sample) for winner in winners)
    ]
    maintained = bool(winners) and not several and evaluator.has_maintenance(winners[0])
    bare = dict(evaluator.samples(winners[:1], draw, thorough=thorough, maintained=False)) if maintained else {}
    return Confirmation(
        draw,
        samples,
        winners,
        closest=None if winners else min(field, key=lambda p: standing(aims, field[p], histories), default=None),
        ties=sorted(ties, key=lambda point: tuple(aims.losses(field[point]))),
        better=[point for point in ties if all(aims.beats(field[point], field[winner]) for winner in winners)],
        unchecked=len(set(shortlist.close) - set(points)),
        unmaintained=next(iter(bare.values()), None),
    )
