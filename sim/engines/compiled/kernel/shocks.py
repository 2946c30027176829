"""Common causes: shocks that fail several units at once."""

from sim.engines.compiled.kernel import hooks
from sim.engines.compiled.kernel.entities import Shock
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.timers import set_timer
from sim.engines.compiled.kernel.units import fail
from sim.engines.histories import Event


def schedule_shock(state: SimulationState, shock: Shock) -> None:
    shock.last_time = state.now
    set_timer(state.timers, shock.slot, state.now + hooks.draw_shock_interval(state, shock))


def apply_shock(state: SimulationState, shock: Shock) -> None:
    log(state, Event.SHOCK, shock.number, -1)
    hooks.draw_hits(state, shock)
    for target in shock.targets:
        if target.is_hit and target.unit.in_service and not state.ages_stopped:
            fail(state, target.unit, target.mode, Event.FAILED_BY_SHOCK)
    schedule_shock(state, shock)
