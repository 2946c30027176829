"""The best design for one objective: a mix for each subsystem by MILP, then its rates."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.exact.published.arrays import Floats, floats
from analysis.plan.clock import SearchClock
from analysis.plan.redundancy.grades import loss_of
from analysis.plan.redundancy.mixes import Mix, Purchase, Subsystem, candidate_counts, undominated
from analysis.plan.redundancy.selection import ROUNDING, Selection, select

_MULTIPLIER_STEP = 0.08  # in the logarithm
_MOST_MULTIPLIERS = 600
_TUNABLE_GAP = 2e-4  # about what the steps between multipliers cost the bound in any case


@dataclass(frozen=True)
class Design:
    """The units bought for all subsystems. `loss` is −ln(availability)."""

    purchases: list[Purchase]
    cost: float
    loss: float
    by_cost: bool = False  # whether cost was minimised, or loss
    bound: float = 0.0  # on what was minimised

    @property
    def availability(self) -> float:
        return math.exp(-self.loss)

    @property
    def unavailability(self) -> float:
        return -math.expm1(-self.loss)


class Search:
    """Every mix worth considering. `limits`, in each method, are on the columns of `UnitType.uses`.

    At any multiplier w, a design has cost / floor + w · loss ≥ Σ over its mixes of the least such total. So each
    multiplier gives a sum that bounds the cost at a given loss, or the loss at a given cost, and the greatest of them
    is nearly exact.
    """

    def __init__(self, subsystems: Sequence[Subsystem], clock: SearchClock) -> None:
        self.clock = clock
        self.floor = min(kind.grades.floor for subsystem in subsystems for kind in subsystem.types)
        candidates = [(subsystem.types, candidate_counts(subsystem)) for subsystem in subsystems]
        self.multipliers = _multipliers(
            [Mix(types, n) for types, counts in candidates for n in counts[:: 1 + len(counts) // 200]]
        )
        self.options, tables = [], []
        for types, counts in candidates:
            table = floats([self._figures(Mix(types, n)) for n in counts])
            kept = undominated(table)
            self.options += [(types, counts[i]) for i in kept]
            tables.append(table[kept])
        self.group = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
        figures = np.concatenate(tables).T
        self.cost, self.loss = figures[:2]
        self.totals, self.uses = np.split(figures[2:], [len(self.multipliers)])
        self.is_tunable = bool(len(self.multipliers))

    def _figures(self, mix: Mix) -> Floats:
        uses = np.sum([kind.uses[n] for kind, n in mix.used], axis=0)
        return floats(np.hstack([mix.cost[0], loss_of(mix.strength[-1]), mix.least_total(self.multipliers), uses]))

    def least_cost(self, limits: Floats, loss: float = math.inf) -> Design | None:
        scores = self.cost[None]
        if math.isfinite(loss):
            shares = self.multipliers[:, None] * loss / (self.group[-1] + 1)
            scores = np.vstack([scores, self.floor * (self.totals - shares)])
        found = self._select(scores, [*self.uses, self.loss], [*limits, loss])
        if found is None:
            return None
        design = self._tune(found, lambda design: design.loss <= loss * (1 - ROUNDING), safe=1)
        return replace(design, by_cost=True, bound=min(found.bound, design.cost))

    def least_loss(self, limits: Floats, cost: float = math.inf) -> Design | None:
        scores = self.loss[None]
        if math.isfinite(cost):
            share = cost / self.floor / (self.group[-1] + 1)
            scores = np.vstack([scores, (self.totals - share) / self.multipliers[:, None]])
        found = self._select(scores, [*self.uses, self.cost], [*limits, cost])
        if found is None:
            return None
        design = self._tune(found, lambda design: design.cost <= cost * (1 - ROUNDING), safe=0)
        return replace(design, bound=min(found.bound, design.loss))

    def least_use(self, column: int, limits: Floats, cost: float = math.inf, loss: float = math.inf) -> float | None:
        """The least of one column that the other limits allow. With tunable rates, cost and loss count singly."""
        others = np.where(np.arange(len(limits)) == column, math.inf, limits)
        found = self._select(self.uses[column][None], [*self.uses, self.cost, self.loss], [*others, cost, loss])
        return found.value if found else None

    def _select(self, scores: Floats, uses: list[Floats], limits: list[float]) -> Selection | None:
        binding = np.isfinite(limits)
        gap = _TUNABLE_GAP if len(scores) > 1 else 0.0
        return select(self.group, scores, floats(uses)[binding], floats(limits)[binding], gap, self.clock)

    def _tune(self, found: Selection, is_allowed: Callable[[Design], bool], safe: int) -> Design:
        """Bisect on the multiplier of loss, from the `safe` end (0: cheapest rates, 1: best) as far as is allowed."""
        mixes = [Mix(*self.options[option]) for option in found.options]
        ends = (0.0, math.inf)
        if is_allowed(boldest := _design(mixes, ends[1 - safe])) or not len(multipliers := _multipliers(mixes)):
            return boldest
        best = _design(mixes, ends[safe])
        span = math.log(multipliers[0]) - 1, math.log(multipliers[-1]) + 1
        allowed, refused = span[safe], span[1 - safe]
        while abs(allowed - refused) > 1e-8:
            middle = (allowed + refused) / 2
            if is_allowed(design := _design(mixes, math.exp(middle))):
                best, allowed = design, middle
            else:
                refused = middle
        return best


def _design(mixes: Sequence[Mix], multiplier: float) -> Design:
    bought = [mix.purchases(multiplier) for mix in mixes]
    loss = loss_of([sum(purchase.strength for purchase in subsystem) for subsystem in bought])
    purchases = [purchase for subsystem in bought for purchase in subsystem]
    return Design(purchases, math.fsum(purchase.cost for purchase in purchases), math.fsum(loss))


def _multipliers(mixes: Sequence[Mix]) -> Floats:
    """A geometric grid over the multipliers at which some rate is between its bounds."""
    spans = [(begins[0], ends[-1]) for begins, ends in map(Mix.multipliers, mixes) if len(begins)]
    if not spans:
        return np.zeros(0)
    low, high = min(low for low, _ in spans), max(high for _, high in spans)
    return floats(np.geomspace(low, high, min(2 + int(math.log(high / low) / _MULTIPLIER_STEP), _MOST_MULTIPLIERS)))
