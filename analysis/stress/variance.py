"""How the true metric varies over the uncertain parameters, with the simulation's noise taken out.

Arrays of values are shaped (rows, batches). Cases in one row share their histories, and no two rows share any.
Rows come in blocks, each a scrambled Sobol' sequence of its own, so the blocks are independent replicates.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from analysis.stress.findings import SobolIndex, Spread
from sim import Estimate
from sim.estimates.estimate import cells
from sim.estimates.intervals import mean_of, percentiles
from sim.estimates.moments import Floats

BLOCKS = 16
PERCENTILES = (5, 25, 50, 75, 95)


def product(x: Floats, y: Floats) -> Floats:
    """x̄·ȳ − cov(x, y)/batches for each row: unbiased for the product of the true means, whatever the noise."""
    x_mean, y_mean, batches = x.mean(axis=1), y.mean(axis=1), x.shape[1]
    covariance = ((x - x_mean[:, None]) * (y - y_mean[:, None])).sum(axis=1) / (batches - 1)
    return np.asarray(x_mean * y_mean - covariance / batches)


def controlled(designs: Sequence[Floats], stated: Floats) -> list[Floats]:
    """y − β·(s − s̄): takes out the luck that a row shares with the stated case s, run on the same histories."""
    within = stated - stated.mean(axis=1, keepdims=True)
    squares = float((within**2).mean())
    slope = float(np.nanmean(np.array(designs[:2]) * within)) / squares if squares > (1e-12 * stated.mean()) ** 2 else 0
    return [values - slope * (stated - stated.mean()) for values in designs]


def by_block(values: Floats) -> Floats:
    """Block means, without the rows that are missing."""
    blocks = values.reshape(BLOCKS, -1)
    return np.asarray(np.nanmean(blocks[~np.isnan(blocks).all(axis=1)], axis=1))


def sobol(a: Floats, b: Floats, mixed: Sequence[Floats], confidence: float) -> list[SobolIndex] | None:
    """Saltelli's first-order index, E[b·(m − a)]/V, and Jansen's total, E[(a − m)²]/2V.

    Each of `mixed` is m: the draw of `a` with one group taken from `b`. None unless V is shown to be above 0.
    """
    centre = (np.nanmean(a) + np.nanmean(b)) / 2
    variance = by_block(product(a - b, a - b) / 2)
    quantile = float(stdtrit(len(variance) - 1, (1 + confidence) / 2))
    if variance.mean() <= max(quantile * variance.std(ddof=1) / math.sqrt(len(variance)), (1e-12 * centre) ** 2):
        return None
    indices = []
    for m in mixed:
        first = _share(by_block(product(b - centre, m - a)), variance, quantile)
        total = _share(by_block(product(a - m, a - m) / 2), variance, quantile)
        if first.mean > total.mean:  # which the true indices cannot be, so one of the two is off
            first = Estimate(total.mean, min(first.low, total.low), first.high, first.std_error)
        indices.append(SobolIndex(first, total))
    return indices


def _share(part: Floats, whole: Floats, quantile: float) -> Estimate:
    """A ratio of means with Fieller's interval, kept from 0 to 1."""
    x, y = part.mean(), whole.mean()
    (xx, xy), (_, yy) = np.cov(part, whole) / len(part)
    ratio, squared = x / y, quantile**2
    lead, middle = y * y - squared * yy, x * y - squared * xy
    reach = math.sqrt(max(middle**2 - lead * (x * x - squared * xx), 0.0))
    mean, low, high = np.clip([ratio, (middle - reach) / lead, (middle + reach) / lead], 0, 1).tolist()
    error = math.sqrt(max(xx - 2 * ratio * xy + ratio**2 * yy, 0)) / float(y)
    return Estimate(mean, min(low, mean), max(high, mean), error)


def spread(a: Floats, b: Floats, control: Floats, most: float, confidence: float, unseen: float = 0.0) -> Spread:
    """The mean and percentiles of the true metric over the draws `a` and `b`, from 0 to `most`.

    Noise widens the draws' estimates, so they are drawn in towards their mean until their variance is the true one.
    That is exact only for normal shapes, so each interval is widened by the correction made. It is also widened
    by what outages not yet seen could add to the metric, or take from it if `unseen` is negative.
    """
    values = np.vstack([a, b])
    values = values[~np.isnan(values[:, 0])]
    means, blocks = values.mean(axis=1), by_block(np.column_stack([a.mean(axis=1), b.mean(axis=1)]))
    mean = mean_of(blocks - blocks.mean() + values.mean(), confidence, sized=True).single()
    # The control ties the draws to the mean of all rows, so that mean's error is in every estimate.
    level = mean_of(control.mean(axis=1), confidence, sized=True).single()

    def widened(value: float, low: float, high: float, error: float) -> Estimate:
        ends = low - (level.mean - level.low) + min(unseen, 0.0), high + (level.high - level.mean) + max(unseen, 0.0)
        value, low, high = np.clip([value, *ends], 0, most).tolist()
        return Estimate(value, low, high, error)

    noise, seen = float(values.var(axis=1, ddof=1).mean()) / values.shape[1], float(means.var(ddof=1))
    true_variance = max(seen - noise, 0.0)
    kept = math.sqrt(true_variance / seen) if seen else 1.0
    found, raws = {}, percentiles(means, np.array(PERCENTILES) / 100, confidence).estimates()
    for share, raw in zip(PERCENTILES, raws, strict=True):
        value = mean.mean + kept * (raw.mean - mean.mean)
        moved = abs(raw.mean - value)
        low, high = value - (raw.mean - raw.low) - moved, value + (raw.high - raw.mean) + moved
        found[f"p{share}"] = widened(value, low, high, raw.std_error)
    return Spread(widened(*cells(mean)), found, math.sqrt(true_variance), math.sqrt(noise))
