"""Each part's best plan alone, once failures and actions have prices: dynamic programming over period and age."""

from typing import NamedTuple

import numpy as np

from analysis.exact.published.arrays import Floats
from analysis.plan.schedule.model import Flags, Ints, Model

_STEP = 0.25  # divides a period, so that a part left alone stays on the grid
_EVEN_AGES = 32
_GROWTH = 1.03


class Prices(NamedTuple):
    """What a part's failures and actions add to the objective in each period."""

    failure: Floats  # by period and part
    action: Floats  # by period, part and action; infinite where the action is not offered
    stops: Flags  # the periods that may hold actions


def prices_of(model: Model, repairs: Floats, action: Floats, money: float, stops: Flags) -> Prices:
    """Prices from those of each period's repair time, of each action apart from its cost, and of money."""
    return Prices(
        repairs[:, None] * model.repair_time + money * model.failure_cost,
        np.where(model.offered, action + money * model.cost, np.inf),
        stops,
    )


class PartPlanner:
    """Plans all parts at once. The value of an age is interpolated on a grid, so plans are good but not proven."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._grid = _age_grid(model.periods + float(model.age.max()))
        self._rows = model.parts[:, None, None] * len(self._grid)
        self._failures = model.failures_at(self._grid[:, None]).T
        self._after = self._locate(model.keep_age[:, :, None] * (self._grid + 1))
        self._after_nothing = self._after[0][:, 0].copy(), self._after[1][:, 0].copy()

    def best(self, prices: Prices) -> Ints:
        """The schedule with the least total price."""
        model, values = self._model, self._values(prices)
        schedule = np.zeros((model.periods, len(model.parts)), dtype=np.intp)
        ages, since = model.age, 0
        for period in np.flatnonzero(prices.stops).tolist():
            after = model.keep_age * (ages + (period + 1 - since))[:, None]
            ahead = _interpolate(values[period + 1], *self._locate(after[:, :, None]))[:, :, 0]
            schedule[period] = (prices.action[period] + ahead).argmin(axis=1)
            ages, since = after[model.parts, schedule[period]], period + 1
        return schedule

    def several(self, prices: Prices, width: int) -> Ints:
        """Up to `width` schedules that hold each part's best plans, by beam search."""
        model, values = self._model, self._values(prices)
        count, actions = model.offered.shape
        rows = model.parts[:, None]
        ages, paid = model.age[:, None], np.zeros((count, 1))
        plans = np.zeros((count, 1, model.periods), dtype=np.intp)
        for period in range(model.periods):
            paid = paid + (prices.failure[period] * model.failures_at(ages.T)).T
            ages = ages + 1
            if prices.stops[period]:
                after = ages[:, :, None] * model.keep_age[:, None]
                total = paid[:, :, None] + prices.action[period][:, None]
                outlook = (total + _interpolate(values[period + 1], *self._locate(after))).reshape(count, -1)
                kept = np.argsort(outlook, axis=1, kind="stable")[:, :width]
                kept = np.where(np.isfinite(outlook[rows, kept]), kept, kept[:, :1])
                parent, action = np.divmod(kept, actions)
                ages, plans = after[rows, parent, action], plans[rows, parent]
                paid = np.where((kept == kept[:, :1]) & (np.arange(kept.shape[1]) > 0), np.inf, 0)
                paid += total[rows, parent, action]  # the copies that fill a short beam get no descendants
                plans[:, :, period] = action
        return plans.transpose(1, 2, 0)

    def _values(self, prices: Prices) -> list[Floats]:
        """V[t](x) = price · N(x) + min over actions of (the action's price + V[t+1](keep_age · (x + 1)))."""
        values = [np.zeros_like(self._failures)]
        for period in reversed(range(self._model.periods)):
            if prices.stops[period]:
                ahead = (_interpolate(values[-1], *self._after) + prices.action[period][:, :, None]).min(axis=1)
            else:
                ahead = _interpolate(values[-1], *self._after_nothing)
            values.append(ahead + prices.failure[period][:, None] * self._failures)
        return values[::-1]

    def _locate(self, ages: Floats) -> tuple[Ints, Floats]:
        place = np.interp(ages, self._grid, np.arange(len(self._grid)))
        below = np.minimum(place.astype(np.intp), len(self._grid) - 2)
        return below + self._rows, place - below


def least_price(model: Model, prices: Prices, part: int, most_states: int) -> float:
    """The least that any plan of a part pays, or less if more than `most_states` states had to be merged.

    A state is an age and the price paid so far. It is dropped when another has paid no more and has an age that is no
    worse: lower if the part wears out, higher if it improves. Merged states take the best age and the best price.
    """
    sign = 1 if model.shape[part] >= 1 else -1
    ages, paid = model.age[part : part + 1], np.zeros(1)
    for period in range(model.periods):
        paid = paid + prices.failure[period, part] * model.failures_at(ages, part)
        choices = np.flatnonzero(model.offered[part]) if prices.stops[period] else [0]
        ages = (model.keep_age[part, choices][:, None] * (ages + 1)).ravel()
        paid = (prices.action[period, part, choices][:, None] + paid).ravel()
        kept = undominated(sign * ages, paid)
        ages, paid = ages[kept], paid[kept]
        if len(ages) > most_states:
            cell = np.floor(np.log1p(ages) * (most_states / np.log1p(ages.max())))
            firsts = np.flatnonzero(np.diff(cell, prepend=-1))
            ages, paid = ages[firsts], np.minimum.reduceat(paid, firsts)
    return float(paid.min())


def undominated(first: Floats, second: Floats) -> Ints:
    """The points that no other matches or beats in both values, in rising order of the first."""
    order = np.lexsort((second, first))
    least = np.minimum.accumulate(second[order])
    return order[np.concatenate(([True], least[1:] < least[:-1]))]


def _age_grid(oldest: float) -> Floats:
    even = np.arange(0, min(oldest, _EVEN_AGES) + _STEP, _STEP)
    if oldest <= even[-1]:
        return even
    steps = min(int(np.log(oldest / even[-1]) / np.log(_GROWTH)) + 2, 200)
    return np.concatenate((even, np.geomspace(even[-1], oldest, steps)[1:]))


def _interpolate(values: Floats, below: Ints, fraction: Floats) -> Floats:
    flat = values.ravel()
    low = flat.take(below)
    return low + fraction * (flat[1:].take(below) - low)
