"""One unit backed by k cold standby units and then l shelf spares, with no repair.

The period has length 1: `rate` is in failures a period, and the times to take over are shares of a period.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analysis.exact.published.arrays import Floats, floats


def published_downtime(
    standby: ArrayLike, shelf: ArrayLike, rate: ArrayLike, *, standby_time: float, shelf_time: float
) -> Floats:
    """The paper's share of the period down, for a rate λ above 0, with P the Poisson distribution of mean λ:

        D = min{1, Σ_{f≤k} standby_time·f·P(f) + Σ_{k<f≤k+l} shelf_time·(f−k)·P(f) + max(0, 1 − (k+l+1)/λ)·P(f > k+l)}

    It counts no time lost after the last unit fails whenever k+l+1 ≥ λ.
    """
    k, last, mean = floats(standby)[..., None], (floats(standby) + floats(shelf))[..., None], floats(rate)[..., None]
    f = np.arange(last.max(initial=0) + 1)
    chance = np.exp(special.xlogy(f, mean) - mean - special.gammaln(f + 1))
    delay = np.where(f <= k, standby_time * f, shelf_time * (f - k))
    switching = (delay * chance * (f <= last)).sum(axis=-1)
    exhausted = np.maximum(0, 1 - (last + 1) / mean) * special.gammainc(last + 1, mean)
    return floats(np.minimum(1, switching + exhausted[..., 0]))


def true_downtime(
    standby: ArrayLike, shelf: ArrayLike, rate: ArrayLike, *, standby_time: float, shelf_time: float
) -> Floats:
    """The expected share of the period down, for a rate λ above 0: D = 1 − Σ_{i=0..k+l} ErlangCDF(1 − d_i; i+1, λ)/λ.

    d_i is the sum of the delays before unit i runs. The Erlang term is the chance that unit i fails within the period,
    and a unit's expected running time is that chance over λ.
    """
    k, last, mean = floats(standby)[..., None], (floats(standby) + floats(shelf))[..., None], floats(rate)[..., None]
    i = np.arange(last.max(initial=0) + 1)
    delays = standby_time * np.minimum(i, k) + shelf_time * np.maximum(i - k, 0)
    running = special.gammainc(i + 1, mean * np.maximum(1 - delays, 0)) / mean
    return floats(np.maximum(1 - (running * (i <= last)).sum(axis=-1), 0))


def cost(
    standby: ArrayLike,
    shelf: ArrayLike,
    downtime: ArrayLike,
    *,
    price: ArrayLike,
    holding: ArrayLike,
    loss: ArrayLike,
    no_standby_cost: float,
) -> Floats:
    """(no_standby_cost if k = 0) + loss·D + holding·l + price·(k + l), for either formula's D."""
    k, spares = floats(standby), floats(shelf)
    stock = floats(holding) * spares + floats(price) * (k + spares)
    return floats(np.where(k == 0, no_standby_cost, 0) + floats(loss) * floats(downtime) + stock)
