"""Loading what the next events will need into the processor's cache, which a large plant does not fit."""

from sim.engines.compiled.backend.memory_layout import layout_of
from sim.engines.compiled.backend.primitives import prefetch, prefetch_item
from sim.engines.compiled.kernel.entities import Block, Mode, Unit, WorkOrder
from sim.engines.compiled.kernel.state import SimulationState
from sim.sampling.inlining import inlined

_UNITS_THAT_FIT = 500
_LINE = 8  # words
_BLOCK_WORD = layout_of(Block).fields["flows"].word + 1
_LAST_WORD = layout_of(Unit).words + 1 + layout_of(Mode).words + layout_of(WorkOrder).fields["stage"].word


@inlined
def prefetch_next_events(state: SimulationState, slot: int) -> None:
    """Start loading the data of events that are due soon. Called after the slot's timer has been set."""
    units, timers, pipeline = state.plant.units, state.timers, state.pipeline
    if len(units) <= _UNITS_THAT_FIT:
        return
    # The earliest timer in the slot's part of the tree has its turn in some 128 events.
    coming = timers.slots[(timers.leaves + slot) >> pipeline.levels_in_a_part]
    for level in range(6):
        prefetch_item(timers.times, (timers.leaves + coming) >> level)
        prefetch_item(timers.slots, (timers.leaves + coming) >> level)
    # Each stage follows pointers that an earlier event has had loaded.
    prefetch_item(units, coming)
    prefetch_item(state.plant.fast_units, coming)
    _load_unit(units[pipeline.first])
    _load_neighbours(state, units[pipeline.third])
    pipeline.first, pipeline.second, pipeline.third = min(coming, len(units) - 1), pipeline.first, pipeline.second


@inlined
def _load_neighbours(state: SimulationState, unit: Unit) -> None:
    prefetch(unit.node.parent, 0)
    prefetch(unit.node.parent, _LINE)
    prefetch(unit.node.parent, _BLOCK_WORD)
    if state.controls:
        prefetch(unit.backup_block, _BLOCK_WORD + _LINE)
        _load_unit(state.plant.units[min(unit.number ^ 1, len(state.plant.units) - 1)])  # its likeliest partner


@inlined
def _load_unit(unit: Unit) -> None:
    for word in range(0, _LAST_WORD + _LINE, _LINE):
        prefetch(unit, word)
