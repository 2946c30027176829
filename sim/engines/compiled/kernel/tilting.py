"""Draws that follow a forced failure, from distributions tilted towards an outage.

Each multiplies the likelihood ratio by the true density over the tilted one. That factor is never above 2, since at
least half of every tilted distribution is the true one.
"""

import math

from sim.engines.compiled.kernel.draws import draw_duration, draw_uniform, happens
from sim.engines.compiled.kernel.entities import Shock, Stream
from sim.engines.compiled.kernel.state import SimulationState
from sim.sampling.distributions import FIXED, NumericDistribution, age_at_hazard

_STRETCH = 4.0


def stretched_duration(state: SimulationState, time: NumericDistribution, stream: Stream) -> float:
    """Draw a repair or lead time. A long one leaves time for more failures, so long ones are drawn more often.

    The cumulative hazard E at its end has density e^(−E); here it has (e^(−E) + e^(−E/s)/s) / 2.
    """
    if time.kind == FIXED:
        return draw_duration(state, time, stream)
    uniform = draw_uniform(state, stream)
    level = -math.log(2.0 * uniform) if uniform < 0.5 else -_STRETCH * math.log(2.0 * uniform - 1.0)
    state.forcing.likelihood_ratio *= 2.0 / (1.0 + math.exp(level - level / _STRETCH) / _STRETCH)
    return age_at_hazard(time, level)


def tilted_failure(state: SimulationState, success: float, least: float, stream: Stream) -> bool:
    """Draw whether a start or a test fails, which it does with a chance of at least `least` if it can at all."""
    if not 1.0 - least < success < 1.0:
        return not happens(state, success, stream)
    fails = draw_uniform(state, stream) >= 1.0 - least
    state.forcing.likelihood_ratio *= (1.0 - success) / least if fails else success / (1.0 - least)
    return fails


def draw_tilted_hits(state: SimulationState, shock: Shock) -> None:
    """Half of the time the hits come from Pólya's urn, in which every number of hits is equally likely."""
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
