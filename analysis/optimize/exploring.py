"""Finding the candidates worth a race, in a space too large to enumerate.

All candidates of a stage meet the same histories, so the algorithms see an ordinary deterministic function.
"""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np

from analysis.optimize.evaluator import Evaluator, HistorySet
from analysis.optimize.racing import rank
from analysis.optimize.space import Point
from sim.estimates.moments import Floats

_STAGES = ((0.15, 8), (0.12, 4), (0.13, 3))  # the share of the work, and generations for each of up to 4 parameters
_SPREAD = 0.1  # of the newcomers about the leader, in the unit cube
_FRONT_SHARE, _FRONT_POPULATION, _FRONT_GENERATIONS = 0.35, 24, 10
_PENALTY = 1e30  # above any loss
_MOST_MOVES = 60


def latin_hypercube(evaluator: Evaluator, random: np.random.Generator, count: int) -> list[Point]:
    """Valid points spread over the whole space, with the starting one first. It may find fewer than `count`."""
    from scipy.stats import qmc

    space = evaluator.space
    points = [evaluator.start] if space.holds(evaluator.start) else []
    for _ in range(40):
        places = qmc.LatinHypercube(len(space.axes), seed=random).random(count)
        points = evaluator.valid([*points, *map(space.point_at, places)])
        if len(points) >= count:
            break
    return points[:count]


def evolve(evaluator: Evaluator, random: np.random.Generator, histories: int) -> list[Point]:
    """Differential evolution in stages of ever more histories. Returns the finalists, the best first."""
    from scipy.optimize import Bounds, differential_evolution

    space, dimensions = evaluator.space, len(evaluator.space.axes)
    size = min(6 + 5 * dimensions, 60)
    ranked = latin_hypercube(evaluator, random, size)
    for stage, (share, generations) in enumerate(_STAGES):
        if not ranked:
            return []
        # Newcomers keep a population from staying where the last stage's noise drew it.
        kept = [space.place_of(point) for point in ranked[: size // 2 if stage else size]]
        newcomers = kept[0] + random.normal(0, _SPREAD / max(stage, 1), (size - len(kept), dimensions))
        population = np.clip([*kept, *newcomers], 0, 1)
        generations = round(generations * math.sqrt(min(dimensions, 4)) * max(evaluator.effort, 1) ** 0.25)
        shared = evaluator.new_set(evaluator.affordable(share, map(space.point_at, population), generations + 1))
        evaluator.measure(map(space.point_at, population), shared)  # together; each later trial depends on the last
        loss, bounds = partial(_losses, evaluator, shared, histories), Bounds(np.zeros(dimensions), np.ones(dimensions))
        differential_evolution(loss, bounds, init=population, maxiter=generations, tol=0, polish=False, seed=random)
        ranked = _ranked(evaluator, histories)
    if ranked and evaluator.latest[ranked[0]].exact:
        _polish(evaluator, shared, histories)
        ranked = _ranked(evaluator, histories)
    if not ranked:
        return []
    around = [point for step in (0.015, 0.04, 0.1, 1) for point in space.neighbours(ranked[0], step)]
    return evaluator.valid([*ranked[:4], *around, *([evaluator.start] if space.holds(evaluator.start) else [])])


def _ranked(evaluator: Evaluator, histories: int) -> list[Point]:
    return sorted(evaluator.latest, key=lambda point: rank(evaluator.objectives, evaluator.latest[point], histories))


def _losses(evaluator: Evaluator, shared: HistorySet, histories: int, place: Floats) -> Any:
    """Any feasible candidate comes before any other, and those in the order of their violations."""
    objectives, point = evaluator.objectives, evaluator.space.point_at(place)
    sample = evaluator.measure([point], shared).get(point)
    violation = min(objectives.violation(sample, histories), _PENALTY) if sample else 2 * _PENALTY
    if sample and not violation:
        return objectives.losses(sample)
    return np.full(len(objectives.signs), _PENALTY * (1 + violation))


def _polish(evaluator: Evaluator, shared: HistorySet, histories: int) -> None:
    """A compass search: with no noise, the last digits are worth finding."""
    step = 0.02
    for _ in range(_MOST_MOVES):
        leader = _ranked(evaluator, histories)[0]
        evaluator.measure(evaluator.space.neighbours(leader, step), shared)
        if _ranked(evaluator, histories)[0] == leader:
            step /= 2
        if step < 5e-5:
            return


def evolve_front(evaluator: Evaluator, random: np.random.Generator, histories: int, algorithm: str) -> list[Point]:
    """NSGA-II or MOPSO. Returns every candidate that it met."""
    from pymoo.algorithms.moo.mopso_cd import MOPSO_CD
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    space, dimensions = evaluator.space, len(evaluator.space.axes)
    first = latin_hypercube(evaluator, random, _FRONT_POPULATION)
    if not first:
        return []
    generations = round(_FRONT_GENERATIONS * math.sqrt(min(dimensions, 9)) * max(evaluator.effort, 1) ** 0.25)
    shared = evaluator.new_set(evaluator.affordable(_FRONT_SHARE, first, generations + 1))
    evaluator.measure(first, shared)

    class Candidates(Problem):  # type: ignore[misc]
        """The search as pymoo sees it."""

        def _evaluate(self, places: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            evaluator.measure(map(space.point_at, places), shared)  # together; each is then only looked up
            out["F"] = np.array([_losses(evaluator, shared, histories, place) for place in places])

    problem = Candidates(dimensions, len(evaluator.objectives.signs), xl=0.0, xu=1.0)
    seed = int(random.integers(2**31))
    if algorithm == "mopso":
        # An archive that cannot fill up is never thinned, which pymoo would do with an unseeded generator.
        method = MOPSO_CD(_FRONT_POPULATION, archive_size=2 * _FRONT_POPULATION * (generations + 2), seed=seed)
    else:
        method = NSGA2(_FRONT_POPULATION, sampling=np.array([space.place_of(point) for point in first]))
    minimize(problem, method, ("n_gen", generations), seed=seed)
    return list(evaluator.latest)
