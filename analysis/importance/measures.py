"""The measures and their intervals. Histories are independent, so each counts as one observation."""

import math
from dataclasses import dataclass, replace

import numpy as np

from sim import Estimate
from sim.estimates.intervals import FEW, mean_of, proportion, unseen_chance
from sim.estimates.moments import Floats
from sim.estimates.tables import reciprocal


@dataclass(frozen=True)
class Measures:
    """Estimates the measures from each history's shares of time."""

    confidence: float
    exact: bool  # the plant has no randomness

    def of_unit(self, down: Floats, saved: Floats, lost: Floats) -> dict[str, Estimate]:
        """With Q the unavailability, Q⁺ = Q − saved that with the unit always in, Q⁻ = Q + lost with it always out:

        Birnbaum = Q⁻ − Q⁺, criticality = (Q − Q⁺)/Q, achievement worth = Q⁻/Q, reduction worth = Q/Q⁺.
        A ratio whose denominator is 0 is left out.
        """
        found = {"birnbaum": self.mean(saved + lost)}
        if down.any():
            found["criticality"] = self.share(saved, down)
            found["achievement_worth"] = reciprocal(self.share(down, down + lost))
            if (down > saved).any():
                found["reduction_worth"] = reciprocal(self.share(down - saved, down))
        return found

    def mean(self, shares: Floats) -> Estimate:
        """The mean of shares between 0 and 1. Where all agree, its interval allows for a history not yet seen."""
        if self.exact or np.ptp(shares) == 0:
            value, chance = float(shares[0]), 0.0 if self.exact else float(unseen_chance(len(shares), self.confidence))
            return Estimate(value, value * (1 - chance), value + (1 - value) * chance, 0.0)
        return mean_of(shares, self.confidence).within(0, 1).single()

    def share(self, part: Floats, whole: Floats) -> Estimate:
        """Σ part / Σ whole: the exact interval of a proportion, for the trials that give the delta method's variance.

        Where few histories had the part, or few had the rest, that variance is a guess. It is then at least that
        of portions of exponential size, and the trials at most the histories' effective number.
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
        return replace(found, std_error=math.sqrt(variance))
