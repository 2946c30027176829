"""The points at which importance sampling and the control variates enter the plant's processes.

A hook that draws gives the plain draw unless the history is forced. A hook named `on_...` only takes note.
"""

from sim.engines import steps
from sim.engines.compiled.kernel import forcing, tilting
from sim.engines.compiled.kernel.draws import draw_duration, draw_exponential, happens
from sim.engines.compiled.kernel.entities import REPAIR, Condition, Mode, Shock, StandbyMember, Store, Unit, WorkOrder
from sim.engines.compiled.kernel.forcing_state import UNFORCED
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.timers import wake
from sim.sampling.inlining import inlined
from sim.sampling.wear import begin_wait


@inlined
def draw_life(state: SimulationState, unit: Unit, mode: Mode) -> None:
    if not (state.is_forced and forcing.begins_life(state, unit, mode)):
        begin_wait(mode, mode.life, unit.hazard_factor, draw_exponential(state, mode.stream))


@inlined
def draw_work_time(state: SimulationState, order: WorkOrder) -> float:
    if state.is_forced and _is_forced_repair(state, order):
        return tilting.stretched_duration(state, order.job.time, order.time_stream)
    return draw_duration(state, order.job.time, order.time_stream)


@inlined
def draw_lead_time(state: SimulationState, store: Store) -> float:
    request = store.queue.last
    if state.is_forced and request is not None and _is_forced_repair(state, request.order):
        return tilting.stretched_duration(state, store.lead_time, store.stream)
    return draw_duration(state, store.lead_time, store.stream)


def _is_forced_repair(state: SimulationState, order: WorkOrder) -> bool:
    """Whether it is the repair of a forced failure, or of the one unit that a forced shock or start has failed."""
    causes = state.forcing.units[order.unit.number]
    is_first = causes is state.forcing.first_listed and causes.origins > UNFORCED and causes.origins & UNFORCED == 0
    return order.job.kind == REPAIR and (causes.own_origin > UNFORCED or is_first)


@inlined
def draw_finding(state: SimulationState, order: WorkOrder) -> bool:
    if state.is_forced and state.forcing.units[order.unit.number].origins > UNFORCED:
        return not tilting.tilted_failure(state, order.job.finds, 0.25, order.finds_stream)
    return happens(state, order.job.finds, order.finds_stream)


@inlined
def next_condition(state: SimulationState, condition: Condition, place: int, row: int, drawn: int) -> int:
    return forcing.next_condition(state, condition, place, row, drawn) if state.is_forced else drawn


@inlined
def draw_start_failure(state: SimulationState, member: StandbyMember) -> bool:
    if state.is_forced:
        return forcing.start_fails(state, member)
    return not happens(state, member.start_success, member.success_stream)


def draw_shock_interval(state: SimulationState, shock: Shock) -> float:
    if state.is_forced:
        return forcing.shock_interval(state, shock)
    return draw_duration(state, shock.interval, shock.stream)


def draw_hits(state: SimulationState, shock: Shock) -> None:
    if not (state.is_forced and forcing.draws_hits(state, shock)):
        for target in shock.targets:
            # Drawn whatever the unit's state, so that designs which share the unit share its random numbers.
            target.is_hit = happens(state, shock.hits, target.stream)


@inlined
def on_failure(state: SimulationState, unit: Unit, mode: Mode, event: int) -> None:
    """Called before the unit's state changes."""
    if state.is_forced:
        forcing.trace_failure(state, unit, mode, event)


@inlined
def on_spare_taken(state: SimulationState, store: Store, order: WorkOrder) -> None:
    if state.is_forced and order.job.kind == REPAIR:
        state.forcing.store_origins[store.number] |= state.forcing.units[order.unit.number].origins


@inlined
def on_work_started(state: SimulationState, unit: Unit, order: WorkOrder) -> None:
    if state.is_forced:
        forcing.trace_work(state, unit, order)
    if state.controls and unit.backup_block is not None:
        wake(state, steps.CONTROL_VARIATES, unit)
