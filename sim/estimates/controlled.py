"""The mean downtime, adjusted by a control variate."""

import numpy as np

from sim.estimates import intervals
from sim.estimates.intervals import Intervals
from sim.estimates.moments import Moments
from sim.estimates.quantities import Derived, Quantities

LEAST_HISTORIES = 128  # with downtime
_LEAST_EVENTS = 30  # behind the control's variance, as its skewness tells
_LEAST_EXPLAINED = 0.25  # share of the variance; a smaller gain is not worth the doubt that choosing brings
_MOST_STANDARD_ERRORS = 5.0  # between the control's sample mean and 0


def least_variance(moments: Moments, quantities: Quantities) -> float:
    """The variance of the mean downtime with the best control, sound or not. It is quick to find."""
    m, pairs = moments, quantities.controls
    x, c = quantities.pairs.x[pairs], quantities.pairs.y[pairs]
    left = m.squares[x] - m.xy[pairs] ** 2 / np.maximum(m.squares[c], 1e-300)
    return max(float(left.min()), 0.0) / m.count**2


def controlled_downtime(
    moments: Moments, quantities: Quantities, confidence: float, *, sized: bool
) -> Intervals | None:
    """x̄ − β·c̄ with β = S_xc/S_cc, for the control c that explains most. None where none is sound and helps.

    The interval is that of the residuals x − β·c. A control whose rare large values have hardly been seen is not
    sound: its mean then lies far from 0, and β is fitted to a few points. `sized` is as for `skewed_mean`.
    """
    m, pairs, count = moments, quantities.controls, moments.count
    x, c = quantities.pairs.x[pairs], quantities.pairs.y[pairs]
    if m.mean[quantities.derived(Derived.HAD_DOWNTIME)] * count < LEAST_HISTORIES:
        return None
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        slope = m.xy[pairs] / m.squares[c]
        explained = slope * m.xy[pairs] / m.squares[x]
        is_sound = m.squares[c] * (m.squares[c] / m.cubes[c]) ** 2 >= _LEAST_EVENTS
    is_sound &= (count * m.mean[c]) ** 2 <= _MOST_STANDARD_ERRORS**2 * m.squares[c]
    is_useful = is_sound & (explained >= _LEAST_EXPLAINED) & (explained < 1 - 1e-9)
    if not is_useful.any():
        return None
    best = [int(np.argmax(np.where(is_useful, explained, 0.0)))]
    # The last factor allows for the error in the slope.
    squares = m.squares[x] * (1 - explained) * (count - 1) / (count - 3)
    cubes = m.cubes[x] - 3 * slope * m.xxy[pairs] + 3 * slope**2 * m.xyy[pairs] - slope**3 * m.cubes[c]
    mean = m.mean[x] - slope * m.mean[c]
    found = intervals.skewed_mean(
        mean[best], squares[best], cubes[best], count, confidence, freedom=count - 2, sized=sized
    )
    return found.within(0, quantities.span)
