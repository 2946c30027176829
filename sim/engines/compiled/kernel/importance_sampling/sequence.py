"""Extending the sequence of forced events by one, with the weight that keeps the estimate unbiased.

The window runs from the last forced event until a forced failure is repaired. For any function g of the history,

    E[Σ over a cause's occurrences in the window of g] = E[∫ over the window of g(with it forced there) d(exposure)].

So a cause chosen with probability π, and forced at a uniform point of its exposure m in the window, has weight m/π.
"""

import math

from sim.engines.compiled.kernel.ageing import present_age
from sim.engines.compiled.kernel.draws import draw_uniform
from sim.engines.compiled.kernel.forcing import origin_bit
from sim.engines.compiled.kernel.forcing_state import MOST_FORCED, UNFORCED, FailureCause, ForcedSequence
from sim.engines.compiled.kernel.importance_sampling.attribution import select_likely_partners
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.states import SOUND
from sim.sampling.distributions import cumulative_hazard

# Half of the choices go evenly to the likely causes, so that a very rare one that matters is not missed, and half by
# exposure. A few go to every cause, since the estimate is unbiased only if each can be chosen.
# Where units share crews or stores, any of them may hold up another, so more do.
_EVENLY, _BY_EXPOSURE, _TO_ANY, _TO_ANY_IF_SHARING = 0.5, 0.5, 0.02, 0.5
_LEAST_CHANCE_TO_GO_ON = 0.2


def all_origins(sequence: ForcedSequence) -> int:
    return origin_bit(sequence.length) - origin_bit(0)


def is_window_open(state: SimulationState) -> bool:
    """Whether every forced event still has a unit failed, a store short or a standby block unsettled."""
    origins, causes = 0, state.forcing.first_forced
    for each in state.forcing.store_origins:
        origins |= each
    for each in state.forcing.standby_origins:
        origins |= each
    while causes is not None:
        if causes.unit.health != SOUND:
            origins |= causes.origins
        causes = causes.next_forced
    return origins & ~UNFORCED == all_origins(state.batch.sequence)


def open_window(state: SimulationState) -> None:
    select_likely_partners(state)
    state.batch.sequence.is_recovering = _is_recovering(state)
    for cause in state.forcing.causes:
        unit = cause.unit
        cause.is_likely = unit is None or state.forcing.selected[unit.number]
        if cause.mode is not None or cause.shock is not None:
            cause.window_start = _exposure(state, cause)


def _is_recovering(state: SimulationState) -> bool:
    """Whether several of the forced failures have been repaired, and not because it is emptying a store."""
    for origins in state.forcing.store_origins:
        if origins > UNFORCED:
            return False
    failed, causes = 0, state.forcing.first_forced
    while causes is not None:
        failed += causes.unit.health != SOUND
        causes = causes.next_forced
    return state.batch.sequence.length - failed >= 2


def _exposure(state: SimulationState, cause: FailureCause) -> float:
    unit, mode, shock = cause.unit, cause.mode, cause.shock
    if shock is not None:
        return cause.past_exposure + min(cumulative_hazard(shock.interval, state.now - shock.last_time), cause.wait)
    if unit is None or mode is None:
        return cause.past_exposure
    if mode.worn_out:
        return cause.past_exposure + cause.wait
    left = (mode.threshold - cumulative_hazard(mode.life, present_age(state, unit, mode))) * unit.hazard_factor
    return cause.past_exposure + (cause.wait - max(left, 0.0))


def extend_sequence(state: SimulationState, sequence: ForcedSequence) -> bool:
    """Close the window and choose the next forced event. False where the sequence ends here."""
    exposure = _close_window(state, sequence)
    if sequence.exposed == 0 or sequence.length == MOST_FORCED:
        return False
    # Once the system has been brought down, or is recovering, further failures add little: play Russian roulette.
    adds_little = sequence.has_scored or sequence.is_recovering
    chance_to_go_on = min(max(exposure, _LEAST_CHANCE_TO_GO_ON), 1.0) if adds_little else 1.0
    if draw_uniform(state, sequence.stream) >= chance_to_go_on:
        return False
    to_any = _TO_ANY_IF_SHARING if len(state.plant.crews) + len(state.plant.stores) > 0 else _TO_ANY
    total = to_any + (_EVENLY + _BY_EXPOSURE) * (sequence.likely > 0)
    rest = total * draw_uniform(state, sequence.stream)
    for cause in state.forcing.causes:
        share = _share(sequence, cause, to_any)
        rest -= share
        if rest < 0.0:
            sequence.weight *= cause.window * total / (share * chance_to_go_on)
            sequence.causes[sequence.length] = cause.number
            sequence.levels[sequence.length] = cause.window_start + cause.window * _point_in_window(state, sequence)
            sequence.length += 1
            return True
    return False


def _point_in_window(state: SimulationState, sequence: ForcedSequence) -> float:
    """Draw the share s of the window at which to force the next event.

    Early points leave more time for further failures, so after the first event s has the density (1 + 3(1 − s)²)/2.
    """
    point = draw_uniform(state, sequence.stream)
    if sequence.length == 0:
        return point
    if draw_uniform(state, sequence.stream) < 0.5:
        point = 1.0 - math.exp(math.log(point) / 3.0)
    sequence.weight *= 2.0 / (1.0 + 3.0 * (1.0 - point) * (1.0 - point))
    return point


def _close_window(state: SimulationState, sequence: ForcedSequence) -> float:
    sequence.exposed, sequence.likely, sequence.likely_exposure = 0, 0, 0.0
    for cause in state.forcing.causes:
        cause.window = max(_exposure(state, cause) - cause.window_start, 0.0)
        if cause.window > 0.0:
            sequence.exposed += 1
            sequence.likely += cause.is_likely
            sequence.likely_exposure += cause.window * cause.is_likely
    return sequence.likely_exposure


def _share(sequence: ForcedSequence, cause: FailureCause, to_any: float) -> float:
    if cause.window == 0.0:
        return 0.0
    share = to_any / sequence.exposed
    if cause.is_likely:
        share += _EVENLY / sequence.likely + _BY_EXPOSURE * cause.window / sequence.likely_exposure
    return share
