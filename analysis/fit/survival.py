"""The share failed by each age, with no distribution assumed: Kaplan and Meier's estimate, or Turnbull's.

SciPy's `ecdf` takes neither counts, late entry nor intervals.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.fit.likelihood import Array
from analysis.fit.lives import Lives

_ROUNDS = 5000


@dataclass(frozen=True, eq=False)
class Survival:
    """A survival curve estimated without a model.

    `surviving` is the share, of those that reached the age `since`, that outlives each of `ages`.
    """

    since: float
    ages: Array
    surviving: Array


def estimate_survival(lives: Lives) -> Survival:
    """S(t) = Π(1 − failures/units at risk). Failures in an interval are shared out by expectation-maximisation."""
    failed, count = lives.failed, lives.count
    lower = np.where(lives.lower == lives.upper, np.nextafter(lives.lower, 0), lives.lower)
    entry = np.minimum(lives.entry, lower)
    ends = np.unique(np.concatenate([lower, lives.upper[failed], entry]))
    # Failures need be placed only where the start of an interval is followed by an end, or by an entry.
    ages = ends[1:][np.isin(ends[:-1], lower) & np.isin(ends[1:], np.concatenate([lives.upper[failed], entry]))]

    def places(times: Array) -> NDArray[np.intp]:
        return np.searchsorted(ages, times, side="right")

    def total_by(place: NDArray[np.intp], weights: Array) -> Array:
        return np.cumsum(np.bincount(place, weights, len(ages) + 1), dtype=float)[:-1]

    present = total_by(places(entry), count) - total_by(places(lower[~failed]), count[~failed])
    first, last, weights = places(lower[failed]), places(lives.upper[failed]), count[failed]
    known = last - first == 1
    certain = np.bincount(first[known], weights[known], len(ages)).astype(float)
    first, last, weights = first[~known], last[~known], weights[~known]
    hazard = np.full(len(ages), 1 / (len(ages) + 1))
    for _ in range(_ROUNDS):
        surviving = np.concatenate([[1], np.cumprod(1 - np.minimum(hazard, 0.999))])
        shares = weights / np.maximum(surviving[first] - surviving[last], 1e-300)
        failures = certain - np.diff(surviving) * np.maximum(total_by(first, shares) - total_by(last, shares), 0)
        at_risk = present - np.cumsum(failures) + failures
        before, hazard = hazard, np.clip(failures / np.maximum(at_risk, 1e-9), 0, 1)
        if np.allclose(hazard, before, rtol=0, atol=1e-8):
            break
    ages, hazard = ages[failures > 1e-3], hazard[failures > 1e-3]
    # If all at risk fail before others enter, the estimate is 0 from there on. It starts again after that.
    wiped_out = np.flatnonzero(hazard[:-1] > 1 - 1e-6)
    start = wiped_out[-1] + 1 if len(wiped_out) else 0
    since = entry[entry >= ages[start - 1]].min(initial=ages[start]) if start else entry.min()
    return Survival(float(since), ages[start:], np.cumprod(1 - hazard[start:]))
