"""Beginning a history, and each of its instants."""

from sim.engines.compiled.backend.primitives import copy_words
from sim.engines.compiled.kernel.ageing import begin_life, hazard_factor
from sim.engines.compiled.kernel.entities import IDLE
from sim.engines.compiled.kernel.event_log import log
from sim.engines.compiled.kernel.event_queue import set_timer
from sim.engines.compiled.kernel.index_set import add
from sim.engines.compiled.kernel.rounds import set_unit_timers
from sim.engines.compiled.kernel.shocks import schedule_shock
from sim.engines.compiled.kernel.state import Batch, SimulationState
from sim.engines.compiled.kernel.tasks import set_schedule_timer
from sim.engines.compiled.kernel.throughput import change_output
from sim.engines.histories import Event
from sim.engines.limits import INSTANT
from sim.sampling.inlining import inlined
from sim.sampling.streams import history_key


def begin_history(state: SimulationState, batch: Batch) -> None:
    copy_words(batch.state_words, batch.initial_words)
    state.batch, state.controls, state.forcing = batch, batch.controls, batch.forcing
    state.logging = batch.logging and batch.sequence.length == 0
    state.history_key = history_key(batch.seed, batch.history)
    enter_instant(state, 0.0)
    _begin_units(state)
    _begin_other_timers(state)


@inlined
def enter_instant(state: SimulationState, time: float) -> None:
    warm_up = state.plant.warm_up
    state.now = min(time, state.plant.horizon)
    state.instant_end = state.now * (1.0 + INSTANT)
    state.counted_time = max(state.now, warm_up)
    state.counting = warm_up == 0.0 or time > warm_up * (1.0 + INSTANT)


@inlined
def is_cancelled(batch: Batch) -> bool:
    return batch.cancellations[0] != batch.cancellations_before


def _begin_units(state: SimulationState) -> None:
    for unit in state.plant.units:
        if unit.status == IDLE:
            log(state, Event.IDLE, unit.number, -1)
        unit.hazard_factor = hazard_factor(unit)
        for mode in unit.modes:
            begin_life(state, unit, mode)
        add(state.dirty_units, unit.number)
        if state.plant.demand is not None:
            change_output(state, unit)
    set_unit_timers(state)


def _begin_other_timers(state: SimulationState) -> None:
    plant = state.plant
    for store in plant.stores:
        add(state.dirty_stores, store.number)
    for shock in plant.shocks:
        schedule_shock(state, shock)
    for condition in plant.conditions:
        set_timer(state.event_queue, condition.slot, condition.every)
    for schedule in plant.schedules:
        set_schedule_timer(state, schedule)
