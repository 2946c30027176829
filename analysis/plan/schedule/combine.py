"""From several plans for each part to one schedule within the budget."""

import itertools
import math

import numpy as np

from analysis.exact.published.arrays import Floats
from analysis.plan.schedule.model import Ints, Model, Outcome, Totals
from analysis.plan.schedule.parts import undominated

_MOST_ENUMERATED = 300_000
_MOST_COMBINATIONS = 600
_FINALISTS = 8


def best_combination(model: Model, plans: Ints, near: Outcome, money: float) -> Outcome:
    """A knapsack on the loss as it is linear around `near`, then exchanges of one part's plan on the true loss."""
    shares = model.shares(plans)
    repairs, work, own_money = model.slopes(near)
    losses = shares.repairs @ repairs + shares.work @ work + own_money * shares.cost
    room = model.limit - model.stop_cost * (plans > 0).any(axis=(0, 2)).sum()
    choices = _knapsack(losses, shares.cost, room, money) if money > 0 else [losses.argmin(axis=1)]
    finalists = (model.outcome(plans[choice, :, model.parts].T) for choice in choices)
    return _exchange(model, plans, shares, min((near, *finalists), key=model.rank))


def enumerated(model: Model) -> Outcome | None:
    """The best of all schedules, or the cheapest if none keeps the budget. None if there are too many to try."""
    counts, free = model.offered.sum(axis=1).tolist(), model.periods - 1
    if free * sum(map(math.log, counts)) > math.log(_MOST_ENUMERATED / max(1, len(counts) * model.periods / 20)):
        return None
    each = [[(*plan, 0) for plan in itertools.product(range(count), repeat=free)] for count in counts]
    sizes = [len(plans) for plans in each]
    number, schedules = np.arange(math.prod(sizes)), []
    for plans in each:
        number, choice = np.divmod(number, len(plans))
        schedules.append(np.array(plans)[choice])
    every = np.stack(schedules, axis=-1)
    totals = Totals(*(share.sum(axis=0) for share in model.shares(every)))
    return model.outcome(every[_first_ranked(model, totals)])


def _knapsack(losses: Floats, costs: Floats, room: float, money: float) -> list[Ints]:
    loss, cost, choices = np.zeros(1), np.zeros(1), np.zeros((1, 0), dtype=np.intp)
    least_after = costs.min(axis=1)[::-1].cumsum()[::-1] - costs.min(axis=1)
    for part_loss, part_cost, rest in zip(losses, costs, least_after, strict=True):
        options = undominated(part_cost, part_loss)
        loss, cost = (loss[:, None] + part_loss[options]).ravel(), (cost[:, None] + part_cost[options]).ravel()
        kept = undominated(cost, loss)
        kept = kept[cost[kept] + rest <= room]
        if not len(kept):
            return []
        kept = kept[np.argsort(loss[kept] + money * cost[kept], kind="stable")[:_MOST_COMBINATIONS]]
        earlier, option = np.divmod(kept, len(options))
        loss, cost, choices = loss[kept], cost[kept], np.column_stack((choices[earlier], options[option]))
    return list(choices[np.argsort(loss, kind="stable")[:_FINALISTS]])


def _exchange(model: Model, plans: Ints, shares: Totals, best: Outcome) -> Outcome:
    while True:
        start, own = best, model.shares(best.schedule)
        for part in model.parts:
            swapped = (total - old[part] + new[part] for total, old, new in zip(best.totals, own, shares, strict=True))
            plan = plans[_first_ranked(model, Totals(*swapped)), :, part]
            if (plan != best.schedule[:, part]).any():
                schedule = best.schedule.copy()
                schedule[:, part] = plan
                best = min(best, model.outcome(schedule), key=model.rank)
        if best is start:
            return best


def _first_ranked(model: Model, totals: Totals) -> int:
    cost = model.total_cost(totals)
    return int(np.lexsort((cost, model.loss(totals), np.maximum(cost - model.limit, 0)))[0])
