"""Which failures an outage is attributed to, and which further failures could join them.

Origins are passed on, so that an outage is also attributed to failures that led to it and have since been repaired.
"""

from sim.engines.compiled.kernel.entities import REPAIR, STARTING, UNFORCED, Block, Job, Standby, WorkOrder
from sim.engines.compiled.kernel.index_set import add
from sim.engines.compiled.kernel.state import ForcedSequence, SimulationState


def outage_origins(state: SimulationState) -> int:
    """The origins of the failed units in one cut set.

    The cut set is found from the system down: the first down member of a series block, and all those of any other.
    """
    plant = state.plant
    _select_only_system(state)
    for number in range(len(plant.blocks) - 1, -1, -1):
        if plant.blocks[number].node.selected:
            _select_down_members(plant.blocks[number])
    origins = 0
    for unit in plant.units:
        if unit.node.selected and unit.failed_mode is not None:
            origins |= unit.origins
        standby = unit.standby
        if unit.node.selected and standby is not None:
            origins |= standby.origins
    return origins


def _select_down_members(block: Block) -> None:
    for member in block.members:
        if not member.up:
            member.selected = True
            if block.is_series:
                return


def select_likely_partners(state: SimulationState) -> None:
    """Select the units that no series block separates from those that were forced to fail."""
    plant = state.plant
    for unit in plant.units:
        unit.node.has_forced_unit = state.forced_units.contains[unit.number]
    for block in plant.blocks:
        block.node.has_forced_unit = False
        for member in block.members:
            block.node.has_forced_unit |= member.has_forced_unit
    _select_only_system(state)
    for number in range(len(plant.blocks) - 1, -1, -1):
        block = plant.blocks[number]
        if block.node.selected:
            for member in block.members:
                member.selected |= member.has_forced_unit or not (block.is_series and block.node.has_forced_unit)


def _select_only_system(state: SimulationState) -> None:
    for unit in state.plant.units:
        unit.node.selected = False
    for block in state.plant.blocks:
        block.node.selected = False
    state.plant.system.selected = True


def propagate_origins(state: SimulationState, sequence: ForcedSequence) -> None:
    """Give each failed unit that waits the origins of what it waits for. Called at the end of a round."""
    for store in state.plant.stores:
        if store.on_hand >= sequence.well_stocked[store.number]:
            store.origins = 0
        order = store.queue.first
        while order is not None:
            _add_origins(state, order, store.origins)
            order = order.behind
    for crew in state.plant.crews:
        order = crew.queue.first
        while order is not None:
            _add_origins(state, order, _origins_of_other_repairs(state, sequence, order.job))
            order = order.behind
    for standby in state.plant.standbys:
        if standby.origins != 0 and _is_settled(standby):
            standby.origins = 0


def _add_origins(state: SimulationState, order: WorkOrder, origins: int) -> None:
    if order.job.kind == REPAIR:
        order.unit.origins |= origins
        if origins > UNFORCED:
            add(state.forced_units, order.unit.number)


def _origins_of_other_repairs(state: SimulationState, sequence: ForcedSequence, waiting: Job) -> int:
    """The origins of the other kinds of repair that occupy this job's crew.

    A wait behind the same repair is about as long as the job itself, so it adds little.
    """
    origins = 0
    for unit in state.plant.units:
        work = unit.work
        if work is not None and work.job.kind == REPAIR and work.job.crew is waiting.crew and work.job is not waiting:
            origins |= unit.origins * sequence.traced_units[unit.number]
    return origins


def _is_settled(standby: Standby) -> bool:
    """Whether it has all the running units that it needs."""
    starting = 0
    for unit in standby.units:
        starting += unit.status == STARTING
    return standby.missing + starting == 0
