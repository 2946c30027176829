"""The chance events that a rare-event run can force, and the marks by which a failure is traced back to them.

A cause is a failure mode, a common cause's shock, or a failed start. Its exposure is its accumulated
intensity, or the sum of its chances, since time 0. A link of the chain makes a cause occur when its exposure reaches a
given level. What then fails carries that link's mark; what fails of itself carries NATURAL.
"""

from __future__ import annotations

import math

from sim.engines.compiled.kernel.draws import draw_uniform
from sim.engines.compiled.kernel.entities import NATURAL, Cause, Mode, Shock, Stream, Unit
from sim.engines.compiled.kernel.state import MOST_LINKS, World
from sim.sampling.distributions import NumericDistribution, age_at_hazard
from sim.sampling.wear import set_threshold

_STRETCH = 4.0


def next_wait(world: World, cause: Cause, uniform: float) -> float:
    """The exposure until the cause next occurs: a unit exponential, cut short if a link comes first."""
    chain = world.batch.chain
    cause.spent += cause.wait
    cause.wait, cause.mark = -math.log(uniform), NATURAL
    for link in range(world.links_met, chain.length):
        if chain.causes[link] == cause.number and chain.levels[link] - cause.spent <= cause.wait:
            cause.wait, cause.mark = max(chain.levels[link] - cause.spent, 0.0), mark_of(link)
            break
    return cause.wait


def begin_forcible_life(world: World, unit: Unit, mode: Mode, cause: Cause, uniform: float) -> None:
    set_threshold(mode, mode.life, next_wait(world, cause, uniform) / unit.factor)


def stretched_repair_time(world: World, time: NumericDistribution, uniform: float) -> float:
    """A long first repair gives the later links their time, so such repairs are drawn more often, and count for less.

    The cumulative hazard E at its end has density e^(−E); here it has (e^(−E) + e^(−E/s)/s) / 2.
    """
    level = -math.log(2.0 * uniform) if uniform < 0.5 else -_STRETCH * math.log(2.0 * uniform - 1.0)
    world.likelihood_ratio *= 2.0 / (1.0 + math.exp(level - level / _STRETCH) / _STRETCH)
    return age_at_hazard(time, level)


def draw_forced_hits(world: World, shock: Shock) -> None:
    """Half of the time from Pólya's urn, in which every number of hits is equally likely, however unlikely in truth."""
    from_urn = draw_uniform(world, shock.stream) < 0.5
    hits, log_urn_over_truth = 0, 0.0
    for place in range(len(shock.targets)):
        target, urn_chance = shock.targets[place], (hits + 1.0) / (place + 2.0)
        target.is_hit = draw_uniform(world, target.stream) < (urn_chance if from_urn else shock.hits)
        hits += target.is_hit
        log_urn_over_truth += math.log(
            urn_chance / shock.hits if target.is_hit else (1.0 - urn_chance) / (1.0 - shock.hits)
        )
    world.likelihood_ratio *= 2.0 / (1.0 + math.exp(log_urn_over_truth))


def fails_at_even_odds(world: World, success: float, stream: Stream) -> bool:
    fails = draw_uniform(world, stream) >= 0.5
    world.likelihood_ratio *= 2.0 * (1.0 - success if fails else success)
    return fails


def goes_wrong(world: World, cause: Cause, chance: float, naturally: bool) -> bool:
    """Whether a start fails, given whether it would of itself. A shock at a set time is such a cause, with chance 1."""
    chain, link = world.batch.chain, world.links_met
    cause.spent += chance
    cause.mark = NATURAL
    if link < chain.length:
        cause.window_start = cause.spent
        if chain.causes[link] == cause.number and chain.levels[link] <= cause.spent:
            cause.mark = mark_of(link)
            return True
    return naturally


def occur(world: World, cause: Cause | None) -> int:
    """Note that the cause has occurred, and give the mark for what it fails."""
    if cause is None or not world.forcing:
        return 0
    if cause.mark != NATURAL:
        world.links_met += 1
    elif world.links_met == MOST_LINKS:
        return 0  # no longer chain will stand in for this one
    return cause.mark


def mark_of(link: int) -> int:
    return (2 * NATURAL) << link
