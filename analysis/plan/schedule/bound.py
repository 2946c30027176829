"""A bound on the least loss, by Lagrangian relaxation.

Each part chooses its actions and pays a price for each; each period chooses the actions that it holds, is paid those
prices and bears the loss of its work and its stop. A schedule is a choice on which both sides agree, where the prices
cancel. So the sum of the separate minima is at most the least loss, whatever the prices.
"""

import numpy as np

from analysis.exact.published.arrays import Floats
from analysis.plan.clock import check_time
from analysis.plan.schedule.model import Model, Outcome
from analysis.plan.schedule.parts import PartPlanner, Prices, least_price, prices_of

_CHORDS = 32
_STEPS = 1200
_PATIENCE = 30
_MEMORY = 0.85  # of the direction, which would zigzag without it
_CLOSE_ENOUGH = 1e-6


class Relaxation:
    """The Lagrangian relaxation of a scheduling problem.

    `improve` tunes the prices and may be cut short; `bound` is valid for whichever it has reached.
    """

    def __init__(self, model: Model, best: Outcome, money: float) -> None:
        self._model, self._best = model, best
        self._repairs, work, self._own_money = model.slopes(best)
        self._open = np.arange(model.periods) < model.periods - 1
        self._constant, self._slopes, self._intercepts = 0.0, work[:1], np.zeros(1)
        if model.objective == "paper":
            # −log(1 − D) lies above its tangents, and log(1 + W) above the least of its chords.
            self._constant = float((np.log(self._repairs) - self._repairs + 1).sum())
            knots = np.linspace(0, max(model.time.max(axis=1).sum(), 1e-9), _CHORDS + 1)
            self._slopes = np.diff(np.log1p(knots)) / np.diff(knots)
            self._intercepts = np.log1p(knots[:-1]) - self._slopes * knots[:-1]
        elif model.objective == "availability":
            self._constant = best.loss * (1 - self._repairs.sum())
        self._acts = model.offered & (np.arange(model.offered.shape[1]) > 0)
        self._tuned = self._first_prices(money)

    def _first_prices(self, money: float) -> tuple[Floats, float]:
        model = self._model
        stop_share = (money + self._own_money) * model.stop_cost / len(model.parts)
        action = (self._slopes.mean() * model.time + stop_share) * self._acts
        return np.tile(action, (model.periods, 1, 1)), money

    def improve(self, deadline: float) -> None:
        """Subgradient ascent, with Polyak's step towards the loss of the best schedule."""
        model, target, planner = self._model, self._best.loss, PartPlanner(self._model)
        # Near the least cost, the search's price of money is far too high for the relaxation.
        starts = (self._first_prices(self._tuned[1] * share) for share in (1, 0.3, 0.1, 0.03, 0.01, 1e-3, 0))
        action, money = self._tuned = max(starts, key=lambda start: self._relaxed(planner, *start)[0])
        unit = max(self._best.cost / model.periods, 1e-300)  # of money, so that its step is like the others
        direction, money_direction = np.zeros_like(action), 0.0
        highest, pace, idle = -np.inf, 1.0, 0
        for _ in range(_STEPS):
            check_time(deadline)
            value, disagreement, cost = self._relaxed(planner, action, money)
            idle += 1
            if value > highest:
                highest, self._tuned, idle = value, (action, money), 0
            if idle >= _PATIENCE:
                pace, idle = pace / 2, 0
            excess = (cost - model.limit) / unit if money > 0 or cost > model.limit else 0.0
            direction = _MEMORY * direction + disagreement
            money_direction = _MEMORY * money_direction + excess
            length = (direction**2).sum() + money_direction**2
            if length == 0 or pace < 1e-3 or target - highest <= _CLOSE_ENOUGH * target:
                return
            step = pace * (target - highest) / length
            action, money = action + step * direction, max(money + step * money_direction / unit, 0.0)

    def bound(self, most_states: int) -> float:
        model, (action, money) = self._model, self._tuned
        prices = self._prices(action, money)
        value = sum(least_price(model, prices, part, most_states) for part in model.parts.tolist())
        value += self._periods(action, money)[0] + self._offset(money)
        if model.objective == "availability":
            # The value bounds u₀ + (u − u₀) · length / length₀, and no schedule is shorter than its periods.
            value = self._best.loss + min(value - self._best.loss, 0) / self._repairs.sum()
        return float(np.clip(value, 0, self._best.loss))

    def _prices(self, action: Floats, money: float) -> Prices:
        return prices_of(self._model, self._repairs, action, money + self._own_money, self._open)

    def _offset(self, money: float) -> float:
        return self._constant - (money * self._model.limit if money > 0 else 0.0)

    def _relaxed(self, planner: PartPlanner, action: Floats, money: float) -> tuple[float, Floats, float]:
        """An estimate of the bound, the actions on which parts and periods disagree, and the cost of their choices."""
        model = self._model
        outcome = model.outcome(planner.best(self._prices(action, money)))
        taken = np.eye(action.shape[-1])[outcome.schedule] * self._acts
        value, held = self._periods(action, money)
        value += self._offset(money) + (taken * action).sum() + outcome.totals.repairs @ self._repairs
        value += (money + self._own_money) * outcome.totals.cost
        cost = outcome.totals.cost + model.stop_cost * held.any(axis=(1, 2)).sum()
        return float(value), taken - held, float(cost)

    def _periods(self, action: Floats, money: float) -> tuple[float, Floats]:
        """The periods' least sum, and the actions that they hold for it. Along one chord, parts are independent."""
        model = self._model
        paid = np.where(model.offered, action, -np.inf)
        gains = np.zeros((len(self._slopes), *action.shape[:2]))
        for choice in range(1, action.shape[-1]):
            gains = np.minimum(gains, self._slopes[:, None, None] * model.time[:, choice] - paid[:, :, choice])
        by_chord = gains.sum(axis=-1) + self._intercepts[:, None]
        values = by_chord.min(axis=0) + (money + self._own_money) * model.stop_cost
        stops = self._open & (values < 0)
        chosen = (self._slopes[by_chord.argmin(axis=0), None, None] * model.time - paid).argmin(axis=-1)
        return float(values[stops].sum()), np.eye(action.shape[-1])[chosen] * self._acts * stops[:, None, None]
