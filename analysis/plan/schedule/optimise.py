"""The whole method on arrays: enumerate or search, meet the budget, then bound."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, replace

from analysis.plan.clock import OutOfTimeError, SearchClock, StoppedBy
from analysis.plan.schedule.bound import Relaxation
from analysis.plan.schedule.combine import enumerated
from analysis.plan.schedule.model import Model, Outcome
from analysis.plan.schedule.search import Search

_RESTARTS = 24
_SEARCH_SHARE = 0.7  # of a time limit; the bound has the rest
_STATES, _STATES_WHEN_STOPPED = 4000, 300


@dataclass(frozen=True)
class Answer:
    """The best schedule found, and a lower bound.

    If `best` breaks the budget, it is the cheapest schedule found and `bound` is on the cost; else on the loss.
    """

    best: Outcome
    bound: float
    stopped_by: StoppedBy = "finished"
    method: str = "local search, with a Lagrangian bound"


def optimise(model: Model, max_seconds: float = math.inf) -> Answer:
    if (best := enumerated(model)) is not None:
        return Answer(best, best.loss if best.cost <= model.limit else best.cost, method="trying every schedule")
    return search_and_bound(model, max_seconds)


def first_optimum(model: Model, max_seconds: float) -> Outcome:
    """The search's first answer, with no restarts and no bound, for a budget that is easily kept."""
    search = Search(model, time.monotonic() + max_seconds)
    with suppress(OutOfTimeError):
        search.run(restarts=0)
    return search.best


def search_and_bound(model: Model, max_seconds: float = math.inf) -> Answer:
    start, clock = time.monotonic(), SearchClock(max_seconds)
    searches: list[Search] = []
    with clock.stoppable(lambda: bool(searches)):
        clock.stopped_by = _search(model, searches, _SEARCH_SHARE * max_seconds)
    best = min((model.outcome(search.best.schedule) for search in searches), key=model.rank)
    if best.cost > model.limit or model.objective == "cost":
        model = replace(model, objective="cost", budget=math.inf)
    relaxation = Relaxation(model, model.outcome(best.schedule), searches[-1].money)
    with clock.stoppable():
        if clock.stopped_by != "interrupt":
            relaxation.improve(start + 0.95 * max_seconds)
        if clock.stopped_by == "finished":
            return Answer(best, relaxation.bound(_STATES))
    return Answer(best, relaxation.bound(_STATES_WHEN_STOPPED), clock.stopped_by)


def _search(model: Model, searches: list[Search], seconds: float) -> StoppedBy:
    """Search without the budget; if that breaks it, for the least cost; and then, from both, within the budget."""
    start, unlimited = time.monotonic(), replace(model, budget=math.inf)
    cut_short = []

    def stage(problem: Model, share: float, restarts: int) -> Outcome:
        searches.append(Search(problem, start + share * seconds, tuple(search.best for search in searches)))
        try:
            searches[-1].run(restarts)
        except OutOfTimeError:
            cut_short.append(problem)
        return searches[-1].best

    if model.objective == "cost" or math.isinf(model.budget):
        stage(unlimited, 1, _RESTARTS)
    elif stage(unlimited, 0.4, 0).cost <= model.limit:
        stage(model, 1, _RESTARTS)
    else:
        cheapest = replace(unlimited, objective="cost")
        if stage(cheapest, 0.6, 0).cost <= model.limit or stage(cheapest, 0.9, _RESTARTS).cost <= model.limit:
            stage(model, 1, _RESTARTS)
    return "time" if cut_short else "finished"
