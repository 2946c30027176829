"""The cost and the unreliability of parts in slots, and their least values over a range of periods."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.exact.published import placement as formulas
from analysis.exact.published.arrays import Floats

Indices = NDArray[np.intp]

# Periods keep this relative distance from a jump in the cost: well clear of what a simulation takes as one instant.
CLEARANCE = 1e-9


@dataclass(frozen=True)
class Group:
    """Slots, by number, and other groups, in series or in parallel."""

    series: bool
    members: tuple[Group | int, ...]

    @property
    def slots(self) -> list[int]:
        return [slot for m in self.members for slot in (m.slots if isinstance(m, Group) else [m])]

    def unreliability(self, slots: Floats) -> Floats:
        """The chance that the group fails, from that of each slot along the first axis."""
        first, *others = (m.unreliability(slots) if isinstance(m, Group) else slots[m] for m in self.members)
        for other in others:
            first = first + other * (1 - first) if self.series else first * other
        return first


@dataclass(frozen=True)
class Model:
    """A placement problem as arrays, each indexed [part, slot]."""

    layout: Group
    install: Floats  # infinite where the part does not fit the slot
    pm: Floats
    repair: Floats
    life: tuple[Floats, Floats, Floats, Floats]  # a, b, c, d
    life_span: float
    bottom: Floats | None  # of each bathtub, for the paper's cost; None for the true cost

    def spans(self, period: float | Floats) -> Floats:
        """The time over which each cost is counted."""
        if self.bottom is None:
            return np.full(self.install.shape, self.life_span)
        return formulas.costed_span(period, self.bottom, self.life_span)

    def evaluate(self, parts: Indices, periods: Floats) -> tuple[Floats, Floats]:
        """Cost and unreliability, as [period, placement], of placements given as [placement, slot]."""
        period = periods[:, None, None]
        span, hazard = self.spans(period), formulas.cumulative_hazard(period, *self.life)
        paper = self.bottom is not None
        failures = hazard * span / period if paper else formulas.true_failures(period, span, *self.life)
        costs = self.install + self.pm * formulas.renewals(period, span) + self.repair * failures
        slots = np.arange(parts.shape[1])
        chances = -np.expm1(-hazard)[:, parts, slots]
        return costs[:, parts, slots].sum(axis=-1), self.layout.unreliability(np.moveaxis(chances, -1, 0))

    def least(self, low: float, high: float) -> tuple[Floats, Floats]:
        """Lower bounds on each [part, slot]'s cost and chance of failing, for periods from `low` to `high`."""
        hazard = formulas.cumulative_hazard(low, *self.life)
        span = np.minimum(self.spans(low), self.spans(high))
        renewals = formulas.renewals(high, span)
        if self.bottom is None:
            rest = np.maximum(span - renewals * high, 0) * (renewals == formulas.renewals(low, span))
            failures = renewals * hazard + formulas.cumulative_hazard(rest, *self.life)
        else:  # each term of H(t)/t is monotone, so is least at one end
            a, b, c, d = self.life
            failures = span * sum(np.minimum((r * low) ** p / low, (r * high) ** p / high) for r, p in ((a, b), (c, d)))
        return self.install + self.pm * renewals + self.repair * failures, -np.expm1(-hazard)

    def jump_within(self, low: float, high: float) -> float | None:
        """A period near the middle of the range at which some cost may jump."""
        middle = math.sqrt(low * high)
        spans = np.unique([self.spans(low), self.spans(high)])
        counts = np.floor(spans / middle)
        jumps = np.concatenate([spans / np.maximum(counts, 1), spans / (counts + 1)])
        if self.bottom is not None:
            jumps = np.append(jumps, self.bottom)
        jumps = jumps[(jumps >= low) & (jumps < high)]
        return float(jumps[np.argmin(abs(jumps - middle))]) if jumps.size else None

    def halves(self, low: float, high: float) -> list[tuple[float, float]]:
        jump = self.jump_within(low, high)
        if jump is None:
            middle = math.sqrt(low * high)
            return [(low, middle), (middle, high)]
        below, above = max(low, jump * (1 - CLEARANCE)), min(high, jump * (1 + CLEARANCE))
        return [(low, below), (above, high)]
