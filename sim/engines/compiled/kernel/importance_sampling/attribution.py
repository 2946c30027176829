"""Which failures an outage is attributed to.

Origins are passed on, so that an outage is also attributed to failures that led to it and have since been repaired.
"""

from sim.engines.compiled.kernel.entities import REPAIR, Job, Standby, WorkOrder
from sim.engines.compiled.kernel.forcing import condition_origins, noted, origin_bit
from sim.engines.compiled.kernel.forcing_state import UNFORCED, UnitCauses
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.structure import assume_as_is, is_needed_for_outage
from sim.engines.states import RUNNING, SOUND, STARTING


def all_origins(state: SimulationState) -> int:
    return origin_bit(state.batch.sequence.length) - origin_bit(0)


def outage_origins(state: SimulationState) -> int:
    """The origins of the units in one minimal cut set: what is left once each that is not needed has been left out.

    Failed units are left out first, so that a planned stop needs no forced failure.
    """
    what_if, origins = state.plant.what_if, 0
    if what_if is None:
        return 0
    assume_as_is(state, what_if)
    for turn in range(2):
        for causes in state.forcing.units:
            unit = causes.unit
            is_its_turn = unit.duty != RUNNING and (unit.health == SOUND) == (turn == 1)
            if is_its_turn and is_needed_for_outage(state, what_if, unit):
                origins |= _unit_origins(causes) | causes.age_origins * (unit.health == SOUND and not unit.in_service)
                if unit.standby is not None:
                    origins |= state.forcing.standby_origins[unit.standby.block.number]
    return origins


def _unit_origins(causes: UnitCauses) -> int:
    """The origins of all that is unusual about the unit."""
    lasting = causes.duty_origins | causes.task_origins | condition_origins(causes)
    return lasting if causes.unit.health == SOUND else lasting | causes.origins


def is_window_open(state: SimulationState) -> bool:
    """Whether every forced event still has an effect on a unit, a store or a standby block."""
    origins, causes = 0, state.forcing.first_listed
    for each in state.forcing.store_origins:
        origins |= each
    for each in state.forcing.standby_origins:
        origins |= each
    while causes is not None:
        origins |= _unit_origins(causes) | causes.age_origins
        causes = causes.next_listed
    return origins & ~UNFORCED == all_origins(state)


def count_forced_stops(state: SimulationState) -> int:
    """The units that are failed, and the standby blocks that are short, because of forced events."""
    count, causes = 0, state.forcing.first_listed
    for each in state.forcing.standby_origins:
        count += each > UNFORCED
    while causes is not None:
        count += causes.unit.health != SOUND and causes.origins > UNFORCED
        causes = causes.next_listed
    return count


def propagate_origins(state: SimulationState) -> None:
    """Give each unit that waits the origins of what it waits for. Called at the end of a round."""
    forcing = state.forcing
    if forcing.has_task_origins:
        _forget_finished_tasks(state)
    for store in state.plant.stores:
        if store.on_hand >= forcing.well_stocked[store.number]:
            forcing.store_origins[store.number] = 0
        request = store.queue.first
        while request is not None:
            _hold_up(state, request.order, forcing.store_origins[store.number])
            request = request.behind
    for pool in state.plant.pools:
        request = pool.queue.first
        while request is not None:
            _hold_up(state, request.order, _origins_of_other_repairs(state, request.order.job))
            request = request.behind
    for standby in forcing.unlike_standbys:
        _trace_duties(state, standby)
    for standby in state.plant.standbys:
        if forcing.standby_origins[standby.number] != 0 and _is_settled(standby):
            forcing.standby_origins[standby.number] = 0


def _hold_up(state: SimulationState, order: WorkOrder, origins: int) -> None:
    causes = state.forcing.units[order.unit.number]
    if order.job.kind == REPAIR:
        causes.origins |= noted(state, causes, origins)
    elif origins != 0:
        causes.task_origins |= noted(state, causes, origins)
        state.forcing.has_task_origins = True


def _forget_finished_tasks(state: SimulationState) -> None:
    state.forcing.has_task_origins = False
    for causes in state.forcing.units:
        if causes.unit.in_progress is None and causes.unit.first_waiting is None:
            causes.task_origins = 0
        state.forcing.has_task_origins |= causes.task_origins != 0


def _origins_of_other_repairs(state: SimulationState, waiting: Job) -> int:
    """The origins of the other kinds of repair that occupy this job's crews.

    A wait behind the same repair is about as long as the job itself, so it adds little.
    """
    origins = 0
    for causes in state.forcing.units:
        work = causes.unit.in_progress
        if work is not None and work.job.kind == REPAIR and work.job.pool is waiting.pool and work.job is not waiting:
            origins |= causes.origins * causes.is_traced
    return origins


def _trace_duties(state: SimulationState, standby: Standby) -> None:
    """Nothing switches back, so a unit that has changed its duty keeps the origins of that until it changes again."""
    forcing = state.forcing
    origins = forcing.standby_origins[standby.number]
    for member in standby.members:
        if origins != 0 and member.unit.health != SOUND:  # it was passed over
            origins |= forcing.units[member.unit.number].origins
    for member in standby.members:
        unit, causes = member.unit, forcing.units[member.unit.number]
        if (unit.duty == RUNNING) == (forcing.first_duties[unit.number] == RUNNING):
            causes.duty_origins = 0
        elif causes.duty_origins == 0:
            causes.duty_origins = noted(state, causes, origins)


def trace_opportunities(state: SimulationState) -> None:
    """Give the work that a system failure has just set off the origins of that failure."""
    origins = outage_origins(state)
    for order in state.plant.opportunities:
        _hold_up(state, order, origins)


def _is_settled(standby: Standby) -> bool:
    """Whether it has all the running units that it needs."""
    starting = 0
    for member in standby.members:
        starting += member.unit.duty == STARTING
    return standby.missing + starting == 0
