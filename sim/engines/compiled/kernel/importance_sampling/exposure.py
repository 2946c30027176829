"""Measuring each cause's exposure over a segment, and making a cause occur at a given exposure."""

from sim.engines import steps
from sim.engines.compiled.kernel.ageing import present_age, start_ageing, stop_ageing
from sim.engines.compiled.kernel.forcing import cuts_wait_short
from sim.engines.compiled.kernel.forcing_state import UNFORCED, FailureCause
from sim.engines.compiled.kernel.rounds import set_timers
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.timers import set_timer, wake
from sim.sampling.distributions import age_at_hazard, cumulative_hazard
from sim.sampling.wear import set_threshold


def open_segment(state: SimulationState) -> None:
    """A discrete cause's segment has begun already: with the last forced event, or at the end of the one before."""
    for cause in state.forcing.causes:
        if not cause.is_discrete:
            cause.segment_start = _exposure_so_far(state, cause)


def close_segment(state: SimulationState) -> None:
    for cause in state.forcing.causes:
        cause.exposure = max(_exposure_so_far(state, cause) - cause.segment_start, 0.0)


def begin_next_segment(state: SimulationState) -> None:
    for cause in state.forcing.causes:
        cause.segment_start = cause.past_exposure


def _exposure_so_far(state: SimulationState, cause: FailureCause) -> float:
    unit, mode, shock = cause.unit, cause.mode, cause.shock
    if shock is not None and not cause.is_discrete:
        return cause.past_exposure + min(cumulative_hazard(shock.interval, state.now - shock.last_time), cause.wait)
    if unit is None or mode is None:
        return cause.past_exposure
    if mode.worn_out:
        return cause.past_exposure + cause.wait
    left = (mode.threshold - cumulative_hazard(mode.life, present_age(state, unit, mode))) * unit.hazard_factor
    return cause.past_exposure + (cause.wait - max(left, 0.0))


def time_forced_events(state: SimulationState) -> None:
    """Bring forward the lives and shocks that were drawn before it was known that they would be forced."""
    sequence = state.batch.sequence
    for position in range(state.forcing.forced_so_far, sequence.length):
        window = sequence.windows[position]
        cause = state.forcing.causes[window.causes[window.branches]]
        if not cause.is_discrete and cause.origin == UNFORCED:
            _bring_forward(state, cause)
    set_timers(state)


def _bring_forward(state: SimulationState, cause: FailureCause) -> None:
    unit, mode, shock = cause.unit, cause.mode, cause.shock
    used = _exposure_so_far(state, cause) - cause.past_exposure
    if (mode is not None and mode.worn_out) or not cuts_wait_short(state, cause):
        return
    if shock is not None:
        set_timer(state.timers, shock.slot, max(shock.last_time + age_at_hazard(shock.interval, cause.wait), state.now))
    elif unit is not None and mode is not None:
        stop_ageing(state, unit)
        set_threshold(mode, mode.life, max(cause.wait - used, 0.0) / unit.hazard_factor)
        if unit.in_service:
            start_ageing(state, unit)
            wake(state, steps.TIMERS, unit)
