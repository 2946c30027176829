"""Give out the slots of the kernel's timers, and build the ageing clocks that have timers of their own."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sim.engines import steps
from sim.engines.compiled.kernel.entities import NEVER, AgeingClock, Block, Diagram, SharedLoad, TimerQueue, Unit
from sim.engines.compiled.kernel.subject_set import Subject
from sim.engines.limits import has_own_clock
from sim.engines.states import RUNNING
from sim.model.plant import Plant, PlantBlock, Structure


class TimerSlots:
    """The timers of one queue, each with its step and subject. The first are those of the `units`."""

    def __init__(self, units: Sequence[Unit] = ()) -> None:
        self._steps = [steps.ENDS] * len(units)
        self._subjects: list[Subject] = list(units)

    def __len__(self) -> int:
        return len(self._steps)

    def add(self, step: int, subject: Subject) -> int:
        """Add a timer, and return its slot."""
        self._steps.append(step)
        self._subjects.append(subject)
        return len(self._steps) - 1

    def queue(self) -> TimerQueue:
        leaves = 1 << (len(self) - 1).bit_length()  # paths of one length are walked faster
        times, slots = [NEVER] * (2 * leaves), [0] * leaves + list(range(leaves))
        steps_by_slot: Any = np.array(self._steps, dtype=np.int64)
        return TimerQueue(leaves, times, slots, steps_by_slot, self._subjects)


def add_clocks(
    plant: Plant, units: Sequence[Unit], diagram: Diagram, slots: TimerSlots
) -> tuple[list[SharedLoad], list[AgeingClock]]:
    """Make the load-sharing blocks and the clocks, of which the plant's is the last, and put each unit on its clock."""
    shared = [
        each for each in zip(plant.blocks, diagram.blocks, strict=True) if each[0].structure is Structure.LOAD_SHARING
    ]
    outer, outer_slots = None, slots
    if not plant.ageing_when_down:
        outer_slots = TimerSlots(units)
        outer = _clock(sum(has_own_clock(spec) for spec, _ in shared), None, slots, outer_slots)
        for unit in units:
            unit.clock, unit.clock_slot = outer, unit.number
    loads: list[SharedLoad] = []
    clocks: list[AgeingClock] = []
    for spec, block in shared:
        members = [units[number] for number in spec.members]
        clock = _load_clock(len(clocks), outer, outer_slots, members) if has_own_clock(spec) else None
        loads.append(_shared_load(len(loads), spec, block, members, clock))
        clocks += [clock] if clock else []
    if outer:
        outer.queue = outer_slots.queue()  # now with the timers of the inner clocks
        clocks.append(outer)
    return loads, clocks


def _clock(number: int, outer: AgeingClock | None, outer_slots: TimerSlots, own_slots: TimerSlots) -> AgeingClock:
    clock = AgeingClock(number, outer, len(outer_slots), own_slots.queue(), list(outer.nesting) if outer else [])
    clock.nesting.append(clock)
    outer_slots.add(steps.CLOCKS, clock)
    return clock


def _load_clock(number: int, outer: AgeingClock | None, outer_slots: TimerSlots, units: list[Unit]) -> AgeingClock:
    slots = TimerSlots()
    own = [slots.add(steps.ENDS, unit) for unit in units]
    clock = _clock(number, outer, outer_slots, slots)
    for unit, slot in zip(units, own, strict=True):
        if unit.duty == RUNNING:
            unit.other_clock, unit.other_clock_slot = unit.clock if unit.standby else None, unit.clock_slot
            unit.clock, unit.clock_slot = clock, slot
        else:
            unit.other_clock, unit.other_clock_slot = clock, slot
    return clock


def _shared_load(
    number: int, spec: PlantBlock, block: Block, units: list[Unit], clock: AgeingClock | None
) -> SharedLoad:
    # With no unit running, the clock must still go: one that comes back with no life left fails in that round.
    factors = [(spec.load / (running or len(units))) ** spec.exponent for running in range(len(units) + 1)]
    load = SharedLoad(number, block, units, factors, spec.accelerated, clock)
    if clock:
        clock.speed = factors[block.members_up]
        clock.inverse_speed = 1.0 / clock.speed
    for unit in units:
        unit.shared_load = load
    return load
