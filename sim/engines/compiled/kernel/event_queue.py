"""The event queue, a tournament tree. A timer's path to the root is known in advance, so no branch is mispredicted."""

from sim.engines.compiled.backend.primitives import choose
from sim.engines.compiled.kernel.entities import NEVER
from sim.engines.compiled.kernel.state import EventQueue
from sim.sampling.inlining import inlined


@inlined
def set_timer(event_queue: EventQueue, slot: int, time: float) -> float:
    """Set the slot's timer and update its path to the root. Returns the earliest of the other timers."""
    times, slots = event_queue.times, event_queue.slots
    entry, earliest_other = event_queue.leaves + slot, NEVER
    times[entry] = time
    while entry > 1:
        sibling_time, sibling_slot = times[entry ^ 1], slots[entry ^ 1]
        slot = choose(sibling_time < time, sibling_slot, slot)
        time, earliest_other = min(time, sibling_time), min(earliest_other, sibling_time)
        entry >>= 1
        times[entry] = time
        slots[entry] = slot
    return earliest_other


@inlined
def move_first_if_alone(event_queue: EventQueue, slot: int, time: float, instant_end: float) -> bool:
    """Set the earliest timer anew, unless another is due within its instant."""
    due = event_queue.times[1]
    if set_timer(event_queue, slot, time) > instant_end:
        return True
    set_timer(event_queue, slot, due)
    return False
