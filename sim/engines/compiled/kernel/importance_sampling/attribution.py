"""Which failures an outage is attributed to, and which further failures could join them.

Origins are passed on, so that an outage is also attributed to failures that led to it and have since been repaired.
"""

from sim.engines.compiled.kernel.entities import REPAIR, Block, Job, Standby, WorkOrder
from sim.engines.compiled.kernel.forcing import add_origins
from sim.engines.compiled.kernel.forcing_state import ForcedSequence
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.states import SOUND, STARTING


def outage_origins(state: SimulationState) -> int:
    """The origins of the failed units in one cut set.

    The cut set is found from the system down: the first down member of a series block, and all those of any other.
    """
    forcing, blocks = state.forcing, state.diagram.blocks
    _select_only_system(state)
    for rank in range(len(blocks) - 1, -1, -1):
        if forcing.selected[blocks[rank].index]:
            _select_down_members(forcing.selected, blocks[rank])
    origins = 0
    for causes in forcing.units:
        unit = causes.unit
        if forcing.selected[unit.number] and unit.health != SOUND:
            origins |= causes.origins
        if forcing.selected[unit.number] and unit.standby is not None:
            origins |= forcing.standby_origins[unit.standby.block.number]
    return origins


def _select_down_members(selected: list[bool], block: Block) -> None:
    for member in block.members:
        if not member.up:
            selected[member.index] = True
            if block.is_series:
                return


def select_likely_partners(state: SimulationState) -> None:
    """Select the units that no series block separates from those that were forced to fail."""
    selected, has_forced_unit, blocks = state.forcing.selected, state.forcing.has_forced_unit, state.diagram.blocks
    for causes in state.forcing.units:
        has_forced_unit[causes.unit.number] = causes.is_forced
    for block in blocks:
        has_forced_unit[block.index] = False
        for member in block.members:
            has_forced_unit[block.index] |= has_forced_unit[member.index]
    _select_only_system(state)
    for rank in range(len(blocks) - 1, -1, -1):
        block = blocks[rank]
        if selected[block.index]:
            separates = block.is_series and has_forced_unit[block.index]
            for member in block.members:
                selected[member.index] |= has_forced_unit[member.index] or not separates


def _select_only_system(state: SimulationState) -> None:
    for number in range(len(state.forcing.selected)):
        state.forcing.selected[number] = number == state.diagram.system.index


def propagate_origins(state: SimulationState, sequence: ForcedSequence) -> None:
    """Give each failed unit that waits the origins of what it waits for. Called at the end of a round."""
    store_origins, standby_origins = state.forcing.store_origins, state.forcing.standby_origins
    for store in state.plant.stores:
        if store.on_hand >= sequence.well_stocked[store.number]:
            store_origins[store.number] = 0
        request = store.queue.first
        while request is not None:
            _add_to_repair(state, request.order, store_origins[store.number])
            request = request.behind
    for pool in state.plant.pools:
        request = pool.queue.first
        while request is not None:
            _add_to_repair(state, request.order, _origins_of_other_repairs(state, sequence, request.order.job))
            request = request.behind
    for standby in state.plant.standbys:
        if standby_origins[standby.number] != 0 and _is_settled(standby):
            standby_origins[standby.number] = 0


def _add_to_repair(state: SimulationState, order: WorkOrder, origins: int) -> None:
    if order.job.kind == REPAIR:
        add_origins(state, state.forcing.units[order.unit.number], origins)


def _origins_of_other_repairs(state: SimulationState, sequence: ForcedSequence, waiting: Job) -> int:
    """The origins of the other kinds of repair that occupy this job's crews.

    A wait behind the same repair is about as long as the job itself, so it adds little.
    """
    origins = 0
    for causes in state.forcing.units:
        work = causes.unit.in_progress
        if work is not None and work.job.kind == REPAIR and work.job.pool is waiting.pool and work.job is not waiting:
            origins |= causes.origins * sequence.traced_units[causes.unit.number]
    return origins


def _is_settled(standby: Standby) -> bool:
    """Whether it has all the running units that it needs."""
    starting = 0
    for member in standby.members:
        starting += member.unit.duty == STARTING
    return standby.missing + starting == 0
