"""Standby blocks: starting idle units, in the order listed, whenever too few are running."""

from sim.engines import steps
from sim.engines.compiled.kernel import hooks
from sim.engines.compiled.kernel.draws import draw_duration
from sim.engines.compiled.kernel.entities import Standby, StandbyMember
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.subject_set import pop
from sim.engines.compiled.kernel.timers import wake
from sim.engines.compiled.kernel.units import begin_running, fail
from sim.engines.histories import Event
from sim.engines.states import STARTING
from sim.sampling.inlining import inlined


@inlined
def start_needed_units(state: SimulationState, standby: Standby) -> None:
    while standby.missing > 0 and standby.idle.word != 0:
        member = pop(standby.idle, standby.members)
        if member.unit.in_service:
            _start(state, member)


@inlined
def _start(state: SimulationState, member: StandbyMember) -> None:
    unit = member.unit
    if hooks.draw_start_failure(state, member):
        fail(state, unit, unit.modes[0], Event.FAILED_TO_START)
        return
    member.block.missing -= 1
    unit.start_ends = state.now + draw_duration(state, member.start_time, member.time_stream)
    if unit.start_ends <= state.instant_end:
        begin_running(state, unit)
    else:
        unit.duty = STARTING
        log(state, Event.STARTING, unit.number, -1)
    wake(state, steps.TIMERS, unit)
