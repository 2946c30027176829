"""Adding up the control variates of `sim.sampling.controls`."""

from __future__ import annotations

from sim.engines.compiled.kernel.ageing import present_age
from sim.engines.compiled.kernel.draws import draw_uniform
from sim.engines.compiled.kernel.entities import OUT_OF_SERVICE, RUNNING, Unit
from sim.engines.compiled.kernel.state import World
from sim.sampling.controls import overlap_surplus, probe_lead, surplus_failures
from sim.sampling.distributions import hazard
from sim.sampling.inlining import inlined


@inlined
def watch_partners(world: World, unit: Unit) -> None:
    """At the end of the round in which work on the unit began."""
    cover = unit.cover
    if not world.controls or cover is None or cover.block.members_up != cover.block.need or not world.counting:
        return
    end = min(unit.work_ends, world.parts.horizon)
    if end <= world.instant_end or unit.status != OUT_OF_SERVICE:
        return
    span = end - world.now
    lead = probe_lead(span, draw_uniform(world, cover.stream))
    for place in range(len(cover.partners)):
        partner = cover.partners[place]
        if partner.status == RUNNING and partner.speed > 0.0:
            intensity = _intensity_at(partner, min(end - lead, partner.fails_at))
            world.tally.overlap_control += overlap_surplus(
                span, lead, cover.longest[place], end - partner.fails_at, intensity
            )


@inlined
def _intensity_at(unit: Unit, time: float) -> float:
    total = 0.0
    for mode in unit.modes:
        total += hazard(mode.life, mode.age + unit.speed * (time - unit.aged_at))
    return total * unit.speed * unit.factor


def failure_control(world: World) -> float:
    total = 0.0
    for point in world.parts.single_points:
        unit, mode = point.unit, point.mode
        surplus = (
            mode.surplus
            if mode.worn_out
            else surplus_failures(mode, mode.life, present_age(world, unit, mode), unit.factor)
        )
        total += point.outage * surplus
    return total
