"""The measures and their intervals. Histories are independent, so each counts as one observation."""

import math
from dataclasses import dataclass, replace

import numpy as np

from sim import Estimate
from sim.estimates.intervals import FEW, mean_of, proportion, unseen_chance
from sim.estimates.moments import Floats
from sim.estimates.tables import reciprocal

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Measures:
    """Estimates the measures from each history's shares of time."""

    confidence: float
    exact: bool  # the plant has no randomness
    unseen: float = 0.0  # the most that outages longer than any seen may add to the unavailability

    def of_unit(self, down: Floats, saved: Floats, lost: Floats, in_cut_set: Floats) -> dict[str, Estimate]:
        """With Q the unavailability, Q⁺ = Q − saved that with the unit always in, Q⁻ = Q + lost with it always out:

        Birnbaum = Q⁻ − Q⁺, criticality = (Q − Q⁺)/Q, achievement worth = Q⁻/Q, reduction worth = Q/Q⁺.
        Fussell-Vesely = in_cut_set/Q, unless that is unknown. A ratio whose denominator is 0 is left out.
        """
        found = {"birnbaum": self.mean(saved + lost)}
        if down.any():
            found["criticality"] = self.share(saved, down)
            found["achievement_worth"] = reciprocal(self.share(down, down + lost))
            if (down > saved).any():
                found["reduction_worth"] = reciprocal(self.share(down - saved, down))
            if in_cut_set.min() >= 0:
                found["fussell_vesely"] = self.share(in_cut_set, down)
        return found

    def unavailability(self, down: Floats) -> Estimate:
        """Outages not yet seen can only raise it."""
        return replace(self.mean(down), low=replace(self, unseen=0.0).mean(down).low)

    def mean(self, shares: Floats) -> Estimate:
        """The mean of shares between 0 and 1. Where all agree, its interval allows for a history not yet seen."""
        if self.exact or np.ptp(shares) == 0:
            value, chance = float(shares[0]), 0.0 if self.exact else float(unseen_chance(len(shares), self.confidence))
            found = Estimate(value, value * (1 - chance), value + (1 - value) * chance, 0.0)
        else:
            found = mean_of(shares, self.confidence).within(0, 1).single()
        return replace(found, low=max(found.low - self.unseen, 0.0), high=min(found.high + self.unseen, 1.0))

    def share(self, part: Floats, whole: Floats) -> Estimate:
        """Σ part / Σ whole: the exact interval of a proportion, for the trials that give the delta method's variance.

        Where few histories had the part, or few had the rest, that variance is a guess. It is then at least that
        of portions of exponential size, and the trials at most the histories' effective number.
        Outages not yet seen may belong wholly to the part, or not at all.
        """
        total, count = float(whole.sum()), len(whole)
        share = min(float(part.sum()) / total, 1.0)
        if self.exact:
            return Estimate(share, share, share, 0.0)
        variance = float(np.square(part - share * whole).sum()) / total**2 * count / (count - 1)
        trials = share * (1 - share) / variance if 0 < share < 1 and variance > 0 else math.inf
        seen = min(np.count_nonzero(part), np.count_nonzero(whole > part))
        if seen < FEW:
            trials = min(trials, seen / (2 * min(share, 1 - share)) if seen and 0 < share < 1 else math.inf)
        if not math.isfinite(trials) or np.count_nonzero(whole) < FEW:
            trials = min(trials, total**2 / float(np.square(whole).sum()))
        found = proportion(np.array([share]), min(max(trials, 1.0), 1e15), self.confidence).within(0, 1).single()
        missed = self.unseen / (self.unseen + total / count)
        return Estimate(share, found.low * (1 - missed), found.high + (1 - found.high) * missed, math.sqrt(variance))


def from_potential(potential: Estimate) -> dict[str, Estimate]:
    """The criticality and reduction worth of an independent unit, which follow from its improvement potential."""
    mean, low, high = (max(each, 0.0) for each in (potential.mean, potential.low, potential.high))
    found = {"criticality": Estimate(mean, low, high, potential.std_error)}
    if mean < 1 - _ROUNDING:
        found["reduction_worth"] = reciprocal(Estimate(1 - mean, 1 - high, 1 - low, potential.std_error))
    return found
