"""Forcing failures, and noting where each failure came from.

A cause is a failure mode, a common cause's shock, a failed start, or a rare step of a condition. Its exposure is its
accumulated intensity, or the sum of its chances, since time 0. A forced event makes a cause occur when its exposure
reaches a given level.

`origins` is a set of bits that says where a failure came from: `origin_bit(n)` for the nth forced event, and
UNFORCED for a cause that occurred by itself.
"""

import math

from sim.engines.compiled.kernel.draws import draw_duration, draw_uniform, happens
from sim.engines.compiled.kernel.entities import REPAIR, Condition, Mode, Shock, StandbyMember, Unit, WorkOrder
from sim.engines.compiled.kernel.forcing_state import UNFORCED, FailureCause, UnitCauses
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.tilting import draw_tilted_hits, tilted_failure
from sim.engines.histories import Event
from sim.engines.states import IDLE, OFFLINE_WORK
from sim.sampling.distributions import age_at_hazard
from sim.sampling.streams import history_key
from sim.sampling.wear import set_threshold

_SHORT_OF_ALL = 1.0 - 1e-12  # so that rounding cannot carry a search past the last step


def begins_life(state: SimulationState, unit: Unit, mode: Mode) -> bool:
    """Draw the mode's life if it can be forced, and say whether it can."""
    cause = state.forcing.units[unit.number].modes[mode.number]
    if cause is None:
        return False
    set_threshold(mode, mode.life, _next_wait(state, cause, draw_uniform(state, mode.stream)) / unit.hazard_factor)
    return True


def shock_interval(state: SimulationState, shock: Shock) -> float:
    cause = state.forcing.shocks[shock.number]
    if cause is None or cause.is_discrete:
        return draw_duration(state, shock.interval, shock.stream)
    return age_at_hazard(shock.interval, _next_wait(state, cause, 1.0 - draw_uniform(state, shock.stream)))


def _next_wait(state: SimulationState, cause: FailureCause, uniform: float) -> float:
    """The exposure until the cause next occurs: a unit exponential, cut short if a forced event comes first."""
    cause.past_exposure += cause.wait
    cause.wait, cause.origin = -math.log(uniform), UNFORCED
    cuts_wait_short(state, cause)
    return cause.wait


def cuts_wait_short(state: SimulationState, cause: FailureCause) -> bool:
    """End the cause's present wait at the next forced event, if that is its own and comes first."""
    sequence = state.batch.sequence
    for position in range(state.forcing.forced_so_far, sequence.length):
        window = sequence.windows[position]
        wait = window.levels[window.branches] - cause.past_exposure
        if window.causes[window.branches] == cause.number and wait <= cause.wait:
            cause.wait, cause.origin = max(wait, 0.0), origin_bit(position)
            return True
    return False


def draws_hits(state: SimulationState, shock: Shock) -> bool:
    """Note that a shock strikes. If it was forced, draw which units it hits, and say so."""
    cause = state.forcing.shocks[shock.number]
    if cause is not None and cause.is_discrete:
        _cause_occurs(state, cause, 1.0, True)
    state.forcing.shock_origins = _record_occurrence(state, cause)
    if state.forcing.shock_origins <= UNFORCED or shock.hits == 1.0:
        return False
    draw_tilted_hits(state, shock)
    return True


def start_fails(state: SimulationState, member: StandbyMember) -> bool:
    """Draw whether a start fails. After a forced failure it does so at even odds."""
    success = member.start_success
    if state.forcing.standby_origins[member.block.number] > UNFORCED:
        return tilted_failure(state, success, 0.5, member.success_stream)
    fails, cause = not happens(state, success, member.success_stream), _start_cause(state, member)
    return fails if cause is None else _cause_occurs(state, cause, 1.0 - success, fails)


def _start_cause(state: SimulationState, member: StandbyMember) -> FailureCause | None:
    """A start that follows a forcible failure is attributed to that failure; any other is a cause of its own."""
    if state.forcing.standby_origins[member.block.number] != 0:
        return None
    return state.forcing.units[member.unit.number].start


def next_condition(state: SimulationState, condition: Condition, place: int, row: int, drawn: int) -> int:
    """The state that a unit steps to, given the one that was drawn. `row` is where the chances of its steps begin."""
    unit, other = condition.units[place], condition.depends_on
    causes = state.forcing.units[unit.number]
    cause, origins = causes.condition_step, condition_origins(causes)
    if cause is not None:
        chance = 0.0
        for following in range(condition.states):
            chance += causes.rare_steps[row + following]
        if _cause_occurs(state, cause, chance, causes.rare_steps[row + drawn] > 0.0):
            origins |= _record_occurrence(state, cause)
            if cause.origin != UNFORCED:
                drawn = _rare_step(causes, row, chance * _SHORT_OF_ALL * draw_uniform(state, condition.streams[place]))
    if other is not None and drawn != unit.condition:
        origins |= condition_origins(state.forcing.units[other.number])
    causes.condition_origins = noted(state, causes, origins)
    return drawn


def _rare_step(causes: UnitCauses, row: int, rest: float) -> int:
    following = 0
    while rest > causes.rare_steps[row + following] or causes.rare_steps[row + following] == 0.0:
        rest -= causes.rare_steps[row + following]
        following += 1
    return following


def condition_origins(causes: UnitCauses) -> int:
    """The origins of the rare steps that the unit has taken since it was last in state 0."""
    return causes.condition_origins if causes.unit.condition != 0 else 0


def _cause_occurs(state: SimulationState, cause: FailureCause, chance: float, unforced: bool) -> bool:
    """Whether a discrete cause occurs, given whether it would of itself. A shock at a set time has the chance 1."""
    sequence, position = state.batch.sequence, state.forcing.forced_so_far
    cause.past_exposure += chance
    cause.origin = UNFORCED
    state.forcing.has_drawn_chance = True
    if position < sequence.length and chance > 0.0:
        window = sequence.windows[position]
        if window.causes[window.branches] == cause.number and window.levels[window.branches] <= cause.past_exposure:
            cause.origin = origin_bit(position)
            return True
    return unforced


def trace_failure(state: SimulationState, unit: Unit, mode: Mode, event: int) -> None:
    """Give a unit that is about to fail, and any standby block that this leaves short, the origins of the failure."""
    forcing, member = state.forcing, unit.standby
    causes = forcing.units[unit.number]
    causes.own_origin, origins = 0, forcing.shock_origins
    if event == Event.FAILED:
        causes.own_origin = _record_occurrence(state, causes.modes[mode.number])
        origins = causes.own_origin | causes.task_origins | condition_origins(causes)
    elif event == Event.FAILED_TO_START and member is not None:
        origins = _record_occurrence(state, _start_cause(state, member)) | forcing.standby_origins[member.block.number]
    origins |= causes.duty_origins
    if member is not None and (unit.duty != IDLE or event == Event.FAILED_TO_START):
        forcing.standby_origins[member.block.number] |= origins
    causes.origins = noted(state, causes, origins)
    if causes.moves_tasks and causes.age_origins == 0:
        causes.age_origins = origins
    forcing.unforced_stops += origins == 0


def trace_work(state: SimulationState, unit: Unit, order: WorkOrder) -> None:
    """Note work that stops a unit and that no forced failure could have brought about."""
    forcing = state.forcing
    if unit.work == OFFLINE_WORK and (order.job.kind != REPAIR or forcing.units[unit.number].origins == 0):
        forcing.unforced_stops += 1
        forcing.unforced_stop_ends = max(forcing.unforced_stop_ends, unit.work_ends)


def noted(state: SimulationState, causes: UnitCauses, origins: int) -> int:
    """The origins that a unit is about to be given. If any is forced, this lists the unit."""
    if origins > UNFORCED and not causes.is_listed:
        causes.is_listed, causes.next_listed = True, state.forcing.first_listed
        state.forcing.first_listed = causes
    return origins


def _record_occurrence(state: SimulationState, cause: FailureCause | None) -> int:
    """Note that the cause has occurred, and return the origin of the failures that follow."""
    if cause is None:
        return 0
    if cause.origin != UNFORCED:
        _begin_branch(state)
    elif state.forcing.forced_so_far == len(state.batch.sequence.windows) - 1:
        return 0  # there is no longer sequence to score this one
    return cause.origin


def _begin_branch(state: SimulationState) -> None:
    """From a forced event on, a branch has random numbers of its own, and discrete causes count towards its window."""
    forcing = state.forcing
    window = state.batch.sequence.windows[forcing.forced_so_far]
    state.history_key = history_key(state.history_key, window.keys[window.branches])
    forcing.forced_so_far, forcing.has_drawn_chance = forcing.forced_so_far + 1, False
    for cause in forcing.causes:
        cause.segment_start = cause.past_exposure


def origin_bit(position: int) -> int:
    return (2 * UNFORCED) << position
