"""Forcing failures, and drawing what follows them from tilted distributions.

A cause is a failure mode, a common cause's shock, or a failed start. Its exposure is its accumulated intensity, or
the sum of its chances, since time 0. A forced event makes a cause occur when its exposure reaches a given level.

`origins` is a set of bits that says where a failure came from: `origin_bit(n)` for the nth forced event, and
UNFORCED for a cause that occurred by itself.
"""

import math

from sim.engines.compiled.kernel.draws import draw_duration, draw_uniform, happens
from sim.engines.compiled.kernel.entities import REPAIR, Mode, Shock, StandbyMember, Unit, WorkOrder
from sim.engines.compiled.kernel.forcing_state import MOST_FORCED, UNFORCED, FailureCause, UnitCauses
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.histories import Event
from sim.engines.states import IDLE
from sim.sampling.distributions import FIXED, age_at_hazard
from sim.sampling.wear import set_threshold

_STRETCH = 4.0


def begins_life(state: SimulationState, unit: Unit, mode: Mode) -> bool:
    """Draw the mode's life if it can be forced, and say whether it can."""
    cause = state.forcing.units[unit.number].modes[mode.number]
    if cause is None:
        return False
    set_threshold(mode, mode.life, _next_wait(state, cause, draw_uniform(state, mode.stream)) / unit.hazard_factor)
    return True


def shock_interval(state: SimulationState, shock: Shock) -> float:
    cause = state.forcing.shocks[shock.number]
    if cause is None or cause.shock is None:
        return draw_duration(state, shock.interval, shock.stream)
    return age_at_hazard(shock.interval, _next_wait(state, cause, 1.0 - draw_uniform(state, shock.stream)))


def _next_wait(state: SimulationState, cause: FailureCause, uniform: float) -> float:
    """The exposure until the cause next occurs: a unit exponential, cut short if a forced event comes first."""
    sequence = state.batch.sequence
    cause.past_exposure += cause.wait
    cause.wait, cause.origin = -math.log(uniform), UNFORCED
    for position in range(state.forcing.forced_so_far, sequence.length):
        if sequence.causes[position] == cause.number and sequence.levels[position] - cause.past_exposure <= cause.wait:
            cause.wait, cause.origin = max(sequence.levels[position] - cause.past_exposure, 0.0), origin_bit(position)
            break
    return cause.wait


def stretches(state: SimulationState, order: WorkOrder) -> bool:
    """Whether this is the repair of the first forced failure, and takes a random time."""
    origins = state.forcing.units[order.unit.number].origins
    return order.job.kind == REPAIR and origins & origin_bit(0) != 0 and order.job.time.kind != FIXED


def stretched_repair_time(state: SimulationState, order: WorkOrder) -> float:
    """Draw the first forced failure's repair time.

    A long one leaves time for more failures, so long ones are drawn more often, and count for less.

    The cumulative hazard E at its end has density e^(−E); here it has (e^(−E) + e^(−E/s)/s) / 2.
    """
    uniform = draw_uniform(state, order.time_stream)
    level = -math.log(2.0 * uniform) if uniform < 0.5 else -_STRETCH * math.log(2.0 * uniform - 1.0)
    state.forcing.likelihood_ratio *= 2.0 / (1.0 + math.exp(level - level / _STRETCH) / _STRETCH)
    return age_at_hazard(order.job.time, level)


def draws_hits(state: SimulationState, shock: Shock) -> bool:
    """Note that a shock strikes. If it was forced, draw which units it hits, and say so.

    Half of the time they come from Pólya's urn, in which every number of hits is equally likely.
    """
    cause = state.forcing.shocks[shock.number]
    if cause is not None and cause.shock is None:
        _cause_occurs(state, cause, 1.0, True)
    state.forcing.shock_origins = _record_occurrence(state, cause)
    if state.forcing.shock_origins <= UNFORCED or shock.hits == 1.0:
        return False
    from_urn = draw_uniform(state, shock.stream) < 0.5
    hits, log_urn_over_truth = 0, 0.0
    for place in range(len(shock.targets)):
        target, urn_chance = shock.targets[place], (hits + 1.0) / (place + 2.0)
        target.is_hit = draw_uniform(state, target.stream) < (urn_chance if from_urn else shock.hits)
        hits += target.is_hit
        log_urn_over_truth += math.log(
            urn_chance / shock.hits if target.is_hit else (1.0 - urn_chance) / (1.0 - shock.hits)
        )
    state.forcing.likelihood_ratio *= 2.0 / (1.0 + math.exp(log_urn_over_truth))
    return True


def start_fails(state: SimulationState, member: StandbyMember) -> bool:
    """Draw whether a start fails. After a forced failure it does so at even odds."""
    success = member.start_success
    if state.forcing.standby_origins[member.block.number] > UNFORCED and 0.5 < success < 1.0:
        fails = draw_uniform(state, member.success_stream) >= 0.5
        state.forcing.likelihood_ratio *= 2.0 * (1.0 - success if fails else success)
    else:
        fails = not happens(state, success, member.success_stream)
    cause = _start_cause(state, member)
    return fails if cause is None else _cause_occurs(state, cause, 1.0 - success, fails)


def _start_cause(state: SimulationState, member: StandbyMember) -> FailureCause | None:
    """A start that follows a forcible failure is attributed to that failure; any other is a cause of its own."""
    if state.forcing.standby_origins[member.block.number] != 0:
        return None
    return state.forcing.units[member.unit.number].start


def _cause_occurs(state: SimulationState, cause: FailureCause, chance: float, unforced: bool) -> bool:
    """Whether a start fails, given whether it would of itself. A shock at a set time is such a cause, with chance 1."""
    sequence, position = state.batch.sequence, state.forcing.forced_so_far
    cause.past_exposure += chance
    cause.origin = UNFORCED
    if position < sequence.length:
        cause.window_start = cause.past_exposure
        if sequence.causes[position] == cause.number and sequence.levels[position] <= cause.past_exposure:
            cause.origin = origin_bit(position)
            return True
    return unforced


def trace_failure(state: SimulationState, unit: Unit, mode: Mode, event: int) -> None:
    """Give a unit that is about to fail, and any standby block that this leaves short, the origins of the failure."""
    forcing, member = state.forcing, unit.standby
    causes, origins = forcing.units[unit.number], forcing.shock_origins
    if event == Event.FAILED:
        origins = _record_occurrence(state, causes.modes[mode.number])
    elif event == Event.FAILED_TO_START and member is not None:
        origins = _record_occurrence(state, _start_cause(state, member)) | forcing.standby_origins[member.block.number]
    if member is not None and (unit.duty != IDLE or event == Event.FAILED_TO_START):
        forcing.standby_origins[member.block.number] |= origins
    causes.origins = 0
    add_origins(state, causes, origins)


def add_origins(state: SimulationState, causes: UnitCauses, origins: int) -> None:
    causes.origins |= origins
    if origins > UNFORCED and not causes.is_forced:
        causes.is_forced, causes.next_forced = True, state.forcing.first_forced
        state.forcing.first_forced = causes


def _record_occurrence(state: SimulationState, cause: FailureCause | None) -> int:
    """Note that the cause has occurred, and return the origin of the failures that follow."""
    if cause is None:
        return 0
    if cause.origin != UNFORCED:
        state.forcing.forced_so_far += 1
    elif state.forcing.forced_so_far == MOST_FORCED:
        return 0  # there is no longer sequence to score this one
    return cause.origin


def origin_bit(position: int) -> int:
    return (2 * UNFORCED) << position
