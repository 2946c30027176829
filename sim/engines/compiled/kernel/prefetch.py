"""Loading what the next events will need into the processor's cache, which a large plant does not fit."""

from __future__ import annotations

from sim.engines.compiled.backend.memory_layout import layout_of
from sim.engines.compiled.backend.primitives import prefetch, prefetch_item
from sim.engines.compiled.kernel.entities import Mode, Order, Unit
from sim.engines.compiled.kernel.state import World
from sim.sampling.inlining import inlined

_UNITS_THAT_FIT = 500
_LINE = 8  # words
_FIRST_WORD = layout_of(Unit).fields["number"].word
_LAST_WORD = layout_of(Unit).words + 1 + layout_of(Mode).words + layout_of(Order).fields["stage"].word


@inlined
def look_ahead(world: World, slot: int) -> None:
    """After the slot's timer has been set."""
    units, agenda = world.parts.units, world.agenda
    if len(units) <= _UNITS_THAT_FIT:
        return
    # The earliest timer in the slot's part of the tree has its turn in some 128 events.
    coming = agenda.slots[(agenda.leaves + slot) >> agenda.levels_in_a_part]
    for level in range(6):
        prefetch_item(agenda.times, (agenda.leaves + coming) >> level)
        prefetch_item(agenda.slots, (agenda.leaves + coming) >> level)
    # Each stage follows pointers that an earlier event has had loaded.
    pipeline = world.pipeline
    prefetch_item(units, coming)
    _load_unit(units[pipeline.first])
    _load_surroundings(world, units[pipeline.third])
    pipeline.first, pipeline.second, pipeline.third = min(coming, len(units) - 1), pipeline.first, pipeline.second


@inlined
def _load_surroundings(world: World, unit: Unit) -> None:
    prefetch_item(unit.node.parents, 0)
    prefetch(unit.first_parent, 0)
    prefetch(unit.first_parent, _LINE - 1)
    if world.controls:
        prefetch(unit.cover, 0)
        prefetch(unit.cover, _LINE - 1)
        _load_unit(unit.first_partner)


@inlined
def _load_unit(unit: Unit | None) -> None:
    for word in range(_FIRST_WORD, _LAST_WORD + _LINE, _LINE):
        prefetch(unit, word)
