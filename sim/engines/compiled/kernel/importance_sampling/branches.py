"""Choosing the branches of a segment, with the weights that keep the estimate unbiased.

For any function g of the history,

    E[Σ over a cause's occurrences in the segment of g] = E[∫ over the segment of g(with it forced there) d(exposure)].

So if a cause gets n branches on average, each forced at a uniform point of its exposure m, each has the weight m/n.
"""

import math

from sim.engines.compiled.kernel.draws import draw_uniform
from sim.engines.compiled.kernel.forcing_state import MOST_BRANCHES, FailureCause, Window
from sim.engines.compiled.kernel.state import SimulationState

_IF_SEVERAL_SEGMENTS = 1.5  # branches from a window
_EARLY, _LATE = 0.35, 0.15  # parts of the mixture that the point of forcing is drawn from
_LOG_OF_LATEST = math.log(1e-10)  # the least share of the exposure that is left after a late point


def mean_branches(state: SimulationState, window: Window, length: float, downtime: float) -> float:
    """How many branches a segment of this length gets, given the downtime that `steering` expects of it.

    A window has one, shared among its segments half evenly and half by length. It is split into more where it is
    expected to bring more downtime than its part. The unforced history has `first_failures`.
    """
    forcing, sequence = state.forcing, state.batch.sequence
    even = 1.0 / window.segments
    share = (even + length / (window.end - window.start)) / 2.0 if window.end > window.start else even
    if sequence.length == 0:
        return min(share * forcing.first_failures, MOST_BRANCHES)
    if forcing.downtime == 0.0 or sequence.rounds > sequence.round_limit:
        return share
    share *= _IF_SEVERAL_SEGMENTS if window.segments > 1 else 1.0
    parts = forcing.first_failures * window.weight * forcing.likelihood_ratio * downtime / forcing.downtime
    return min(max(share, parts), MOST_BRANCHES)


def choose_branches(state: SimulationState, window: Window, mean: float, ends_at_stop: bool) -> None:
    """Draw so many branches on average, by systematic sampling of the causes' shares."""
    stream = state.forcing.branch_stream
    position = draw_uniform(state, stream)
    for cause in state.forcing.causes:
        position -= mean * cause.share
        while position < 0.0 and window.branches < MOST_BRANCHES:
            _add_branch(state, window, cause, window.weight * cause.exposure / (mean * cause.share), ends_at_stop)
            position += 1.0


def _add_branch(state: SimulationState, window: Window, cause: FailureCause, weight: float, ends_at_stop: bool) -> None:
    """Draw the share s of the segment's exposure at which to force the cause.

    After a forced event, early points leave more time for further failures: they have the density 3(1 − s)². Before a
    planned stop or the horizon, only a failure that still lasts then may matter: late points are uniform in ln(1 − s).
    """
    stream = state.forcing.branch_stream
    early, late = _EARLY * (state.batch.sequence.length > 0), _LATE * ends_at_stop
    part, rest = draw_uniform(state, stream), draw_uniform(state, stream)
    if part < early:
        rest = math.exp(math.log(rest) / 3.0)
    elif part < early + late:
        rest = math.exp(rest * _LOG_OF_LATEST)
    density = 1.0 - early - late + early * 3.0 * rest * rest
    density += late / (-_LOG_OF_LATEST * rest) if math.log(rest) >= _LOG_OF_LATEST else 0.0
    branch = window.branches
    window.causes[branch], window.levels[branch] = cause.number, cause.segment_start + cause.exposure * (1.0 - rest)
    window.weights[branch], window.keys[branch] = weight / density, stream.counter
    window.branches += 1
