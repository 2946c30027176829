"""Common causes: shocks that fail several units at once."""

from sim.engines.compiled.kernel.draws import draw_duration, draw_uniform, happens
from sim.engines.compiled.kernel.entities import OUT_OF_SERVICE, UNFORCED, Shock
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.event_queue import set_timer
from sim.engines.compiled.kernel.importance_sampling.forcing import (
    cause_occurs,
    draw_forced_hits,
    next_wait,
    record_occurrence,
)
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.units import fail
from sim.engines.histories import Event
from sim.sampling.distributions import age_at_hazard


def schedule_shock(state: SimulationState, shock: Shock) -> None:
    cause = shock.cause
    if cause is not None and cause.shock is not None:
        interval = age_at_hazard(shock.interval, next_wait(state, cause, 1.0 - draw_uniform(state, shock.stream)))
    else:
        interval = draw_duration(state, shock.interval, shock.stream)
    shock.last_time = state.now
    set_timer(state.event_queue, shock.slot, state.now + interval)


def apply_shock(state: SimulationState, shock: Shock) -> None:
    log(state, Event.SHOCK, shock.number, -1)
    cause = shock.cause
    if cause is not None and cause.shock is None:
        cause_occurs(state, cause, 1.0, True)
    origins = record_occurrence(state, cause)
    if origins > UNFORCED and shock.hits < 1.0:
        draw_forced_hits(state, shock)
    else:
        for target in shock.targets:
            # Drawn whatever the unit's state, so that designs which share the unit share its random numbers.
            target.is_hit = happens(state, shock.hits, target.stream)
    for target in shock.targets:
        if target.is_hit and target.unit.status != OUT_OF_SERVICE and not state.ages_stopped:
            fail(state, target.unit, target.mode, Event.FAILED_BY_SHOCK, origins)
    schedule_shock(state, shock)
