"""Growing the chain of forced events by one link, with the weight that keeps the estimate unbiased.

The window runs from the chain's last link until one of its failures is put right. For any function g of the history,

    E[Σ over a cause's occurrences in the window of g] = E[∫ over the window of g(with it forced there) d(exposure)].

So a cause chosen with probability π, and forced at a uniform point of its exposure m in the window, has weight m/π.
"""

from __future__ import annotations

import math

from sim.engines.compiled.kernel.ageing import present_age
from sim.engines.compiled.kernel.draws import draw_uniform
from sim.engines.compiled.kernel.entities import NATURAL, Cause
from sim.engines.compiled.kernel.importance_sampling.attribution import select_likely_partners
from sim.engines.compiled.kernel.importance_sampling.forcing import mark_of
from sim.engines.compiled.kernel.state import MOST_LINKS, Chain, World
from sim.sampling.distributions import cumulative_hazard

# Half of the choices go evenly to the likely causes, so that a very rare one that matters is not missed, and half by
# exposure. A few go to every cause, since the estimate is unbiased only if each can be chosen.
# Where units share crews or stores, any of them may hold up another, so more do.
_EVENLY, _BY_EXPOSURE, _TO_ANY, _TO_ANY_IF_SHARING = 0.5, 0.5, 0.02, 0.5
_LEAST_CHANCE_TO_GO_ON = 0.2


def all_marks(chain: Chain) -> int:
    return mark_of(chain.length) - mark_of(0)


def is_chain_open(world: World) -> bool:
    """Whether every link still has a unit failed, a store short or a standby block unsettled."""
    marks = 0
    for store in world.parts.stores:
        marks |= store.marks
    for standby in world.parts.standbys:
        marks |= standby.marks
    for place in range(world.marked_units.size):
        unit = world.parts.units[world.marked_units.numbers[place]]
        if unit.failed_mode is not None:
            marks |= unit.marks
    return marks & ~NATURAL == all_marks(world.batch.chain)


def open_window(world: World) -> None:
    select_likely_partners(world)
    world.batch.chain.wanders = _is_wandering(world)
    for cause in world.parts.causes:
        unit = cause.unit
        cause.is_likely = unit is None or unit.node.selected
        if cause.mode is not None or cause.shock is not None:
            cause.window_start = _exposure(world, cause)


def _is_wandering(world: World) -> bool:
    """Whether several of the chain's failures have been put right, and not because it is emptying a store."""
    for store in world.parts.stores:
        if store.marks > NATURAL:
            return False
    failed = 0
    for place in range(world.marked_units.size):
        failed += world.parts.units[world.marked_units.numbers[place]].failed_mode is not None
    return world.batch.chain.length - failed >= 2


def _exposure(world: World, cause: Cause) -> float:
    unit, mode, shock = cause.unit, cause.mode, cause.shock
    if shock is not None:
        return cause.spent + min(cumulative_hazard(shock.interval, world.now - shock.last_time), cause.wait)
    if unit is None or mode is None:
        return cause.spent
    if mode.worn_out:
        return cause.spent + cause.wait
    left = (mode.threshold - cumulative_hazard(mode.life, present_age(world, unit, mode))) * unit.factor
    return cause.spent + (cause.wait - max(left, 0.0))


def add_link(world: World, chain: Chain) -> bool:
    """Close the window and choose the next link. False where the chain ends here."""
    exposure = _close_window(world, chain)
    if chain.exposed == 0 or chain.length == MOST_LINKS:
        return False
    # Once the system has been brought down, or the chain wanders, further failures add little: play Russian roulette.
    chance_to_go_on = min(max(exposure, _LEAST_CHANCE_TO_GO_ON), 1.0) if chain.has_scored or chain.wanders else 1.0
    if draw_uniform(world, chain.stream) >= chance_to_go_on:
        return False
    to_any = _TO_ANY_IF_SHARING if len(world.parts.crews) + len(world.parts.stores) > 0 else _TO_ANY
    total = to_any + (_EVENLY + _BY_EXPOSURE) * (chain.likely > 0)
    rest = total * draw_uniform(world, chain.stream)
    for cause in world.parts.causes:
        share = _share(chain, cause, to_any)
        rest -= share
        if rest < 0.0:
            chain.weight *= cause.window * total / (share * chance_to_go_on)
            chain.causes[chain.length] = cause.number
            chain.levels[chain.length] = cause.window_start + cause.window * _point_in_window(world, chain)
            chain.length += 1
            return True
    return False


def _point_in_window(world: World, chain: Chain) -> float:
    """Early points leave more time for further links, so after the first link s has the density (1 + 3(1 − s)²)/2."""
    point = draw_uniform(world, chain.stream)
    if chain.length == 0:
        return point
    if draw_uniform(world, chain.stream) < 0.5:
        point = 1.0 - math.exp(math.log(point) / 3.0)
    chain.weight *= 2.0 / (1.0 + 3.0 * (1.0 - point) * (1.0 - point))
    return point


def _close_window(world: World, chain: Chain) -> float:
    chain.exposed, chain.likely, chain.likely_exposure = 0, 0, 0.0
    for cause in world.parts.causes:
        cause.window = max(_exposure(world, cause) - cause.window_start, 0.0)
        if cause.window > 0.0:
            chain.exposed += 1
            chain.likely += cause.is_likely
            chain.likely_exposure += cause.window * cause.is_likely
    return chain.likely_exposure


def _share(chain: Chain, cause: Cause, to_any: float) -> float:
    if cause.window == 0.0:
        return 0.0
    share = to_any / chain.exposed
    if cause.is_likely:
        share += _EVENLY / chain.likely + _BY_EXPOSURE * cause.window / chain.likely_exposure
    return share
