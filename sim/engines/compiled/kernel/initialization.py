"""Beginning a history, and each of its instants."""

from sim.engines import steps
from sim.engines.compiled.backend.primitives import copy_words, read_shared
from sim.engines.compiled.kernel.ageing import begin_life, hazard_factor, start_ageing
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.rounds import set_timers
from sim.engines.compiled.kernel.shocks import schedule_shock
from sim.engines.compiled.kernel.state import Batch, SimulationState
from sim.engines.compiled.kernel.subject_set import add
from sim.engines.compiled.kernel.tasks import set_schedule_timer
from sim.engines.compiled.kernel.timers import set_timer, wake
from sim.engines.histories import Event
from sim.engines.limits import INSTANT
from sim.engines.states import IDLE
from sim.sampling.inlining import inlined
from sim.sampling.streams import history_key


def begin_history(state: SimulationState, batch: Batch) -> None:
    copy_words(batch.state_words, batch.initial_words)
    state.batch, state.controls = batch, batch.controls
    state.logging = batch.logging
    state.history_key = history_key(batch.seed, batch.history)
    enter_instant(state, 0.0)
    _begin_units(state)
    _begin_other_timers(state)
    set_timers(state)


@inlined
def enter_instant(state: SimulationState, time: float) -> None:
    warm_up = state.plant.warm_up
    state.now = state.counted_time = min(time, state.plant.horizon)
    state.instant_end = state.now * (1.0 + INSTANT)
    if not state.counting:
        state.counted_time = max(state.now, warm_up)
        state.counting = warm_up == 0.0 or time > warm_up * (1.0 + INSTANT)


@inlined
def is_cancelled(batch: Batch) -> bool:
    return read_shared(batch.cancellations, 0) != batch.cancellations_before


def _begin_units(state: SimulationState) -> None:
    for unit in state.plant.units:
        member = unit.standby
        if member is not None and unit.duty == IDLE:
            log(state, Event.IDLE, unit.number, -1)
            add(member.block.idle, member)
        unit.hazard_factor = hazard_factor(unit)
        for mode in unit.modes:
            begin_life(state, unit, mode)
        start_ageing(state, unit)
        wake(state, steps.TIMERS, unit)


def _begin_other_timers(state: SimulationState) -> None:
    plant = state.plant
    for store in plant.stores:
        wake(state, steps.STORES, store)
    for shock in plant.shocks:
        schedule_shock(state, shock)
    for condition in plant.conditions:
        set_timer(state.timers, condition.slot, condition.every)
    for schedule in plant.schedules:
        set_schedule_timer(state, schedule)
