"""What acts on units from outside: shocks and the steps of condition chains."""

from __future__ import annotations

from sim.engines.compiled.kernel.draws import draw_duration, draw_uniform, happens
from sim.engines.compiled.kernel.entities import NATURAL, OUT_OF_SERVICE, Shock
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.event_queue import set_timer
from sim.engines.compiled.kernel.importance_sampling.forcing import draw_forced_hits, goes_wrong, next_wait, occur
from sim.engines.compiled.kernel.state import World
from sim.engines.compiled.kernel.units import fail
from sim.engines.histories import Event
from sim.sampling.distributions import age_at_hazard


def await_shock(world: World, shock: Shock) -> None:
    cause = shock.cause
    if cause is not None and cause.shock is not None:
        interval = age_at_hazard(shock.interval, next_wait(world, cause, 1.0 - draw_uniform(world, shock.stream)))
    else:
        interval = draw_duration(world, shock.interval, shock.stream)
    shock.last_time = world.now
    set_timer(world.agenda, shock.slot, world.now + interval)


def strike(world: World, shock: Shock) -> None:
    log(world, Event.SHOCK, shock.number, -1)
    cause = shock.cause
    if cause is not None and cause.shock is None:
        goes_wrong(world, cause, 1.0, True)
    marks = occur(world, cause)
    if marks > NATURAL and shock.hits < 1.0:
        draw_forced_hits(world, shock)
    else:
        for target in shock.targets:
            # Drawn whatever the unit's state, so that designs which share the unit share its luck.
            target.is_hit = happens(world, shock.hits, target.stream)
    for target in shock.targets:
        if target.is_hit and target.unit.status != OUT_OF_SERVICE and not world.frozen:
            fail(world, target.unit, target.mode, Event.FAILED_BY_SHOCK, marks)
    await_shock(world, shock)
