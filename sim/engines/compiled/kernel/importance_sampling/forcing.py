"""Forcing failures, and drawing what follows them from tilted distributions.

A cause is a failure mode, a common cause's shock, or a failed start. Its exposure is its accumulated intensity, or
the sum of its chances, since time 0. A forced event makes a cause occur when its exposure reaches a given level.

`origins` is a set of bits that says where a failure came from: `origin_bit(n)` for the nth forced event, and
UNFORCED for a cause that occurred by itself.
"""

import math

from sim.engines.compiled.kernel.draws import draw_uniform
from sim.engines.compiled.kernel.entities import UNFORCED, FailureCause, Mode, Shock, Stream, Unit
from sim.engines.compiled.kernel.state import MOST_FORCED, SimulationState
from sim.sampling.distributions import NumericDistribution, age_at_hazard
from sim.sampling.wear import set_threshold

_STRETCH = 4.0


def next_wait(state: SimulationState, cause: FailureCause, uniform: float) -> float:
    """The exposure until the cause next occurs: a unit exponential, cut short if a forced event comes first."""
    sequence = state.batch.sequence
    cause.past_exposure += cause.wait
    cause.wait, cause.origin = -math.log(uniform), UNFORCED
    for position in range(state.forced_so_far, sequence.length):
        if sequence.causes[position] == cause.number and sequence.levels[position] - cause.past_exposure <= cause.wait:
            cause.wait, cause.origin = max(sequence.levels[position] - cause.past_exposure, 0.0), origin_bit(position)
            break
    return cause.wait


def begin_forcible_life(state: SimulationState, unit: Unit, mode: Mode, cause: FailureCause, uniform: float) -> None:
    set_threshold(mode, mode.life, next_wait(state, cause, uniform) / unit.hazard_factor)


def stretched_repair_time(state: SimulationState, time: NumericDistribution, uniform: float) -> float:
    """Draw the first forced failure's repair time.

    A long one leaves time for more failures, so long ones are drawn more often, and count for less.

    The cumulative hazard E at its end has density e^(−E); here it has (e^(−E) + e^(−E/s)/s) / 2.
    """
    level = -math.log(2.0 * uniform) if uniform < 0.5 else -_STRETCH * math.log(2.0 * uniform - 1.0)
    state.likelihood_ratio *= 2.0 / (1.0 + math.exp(level - level / _STRETCH) / _STRETCH)
    return age_at_hazard(time, level)


def draw_forced_hits(state: SimulationState, shock: Shock) -> None:
    """Draw which units a forced shock hits.

    Half of the time they come from Pólya's urn, in which every number of hits is equally likely.
    """
    from_urn = draw_uniform(state, shock.stream) < 0.5
    hits, log_urn_over_truth = 0, 0.0
    for place in range(len(shock.targets)):
        target, urn_chance = shock.targets[place], (hits + 1.0) / (place + 2.0)
        target.is_hit = draw_uniform(state, target.stream) < (urn_chance if from_urn else shock.hits)
        hits += target.is_hit
        log_urn_over_truth += math.log(
            urn_chance / shock.hits if target.is_hit else (1.0 - urn_chance) / (1.0 - shock.hits)
        )
    state.likelihood_ratio *= 2.0 / (1.0 + math.exp(log_urn_over_truth))


def fails_at_even_odds(state: SimulationState, success: float, stream: Stream) -> bool:
    fails = draw_uniform(state, stream) >= 0.5
    state.likelihood_ratio *= 2.0 * (1.0 - success if fails else success)
    return fails


def cause_occurs(state: SimulationState, cause: FailureCause, chance: float, unforced: bool) -> bool:
    """Whether a start fails, given whether it would of itself. A shock at a set time is such a cause, with chance 1."""
    sequence, position = state.batch.sequence, state.forced_so_far
    cause.past_exposure += chance
    cause.origin = UNFORCED
    if position < sequence.length:
        cause.window_start = cause.past_exposure
        if sequence.causes[position] == cause.number and sequence.levels[position] <= cause.past_exposure:
            cause.origin = origin_bit(position)
            return True
    return unforced


def record_occurrence(state: SimulationState, cause: FailureCause | None) -> int:
    """Note that the cause has occurred, and return the origin of the failures that follow."""
    if cause is None or not state.forcing:
        return 0
    if cause.origin != UNFORCED:
        state.forced_so_far += 1
    elif state.forced_so_far == MOST_FORCED:
        return 0  # there is no longer sequence to score this one
    return cause.origin


def origin_bit(position: int) -> int:
    return (2 * UNFORCED) << position
