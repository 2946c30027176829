"""The timers, in a tournament tree. A timer's path to the root is known in advance, so no branch is mispredicted."""

from __future__ import annotations

from sim.engines.compiled.backend.primitives import choose
from sim.engines.compiled.kernel.entities import NEVER
from sim.engines.compiled.kernel.state import Agenda
from sim.sampling.inlining import inlined


@inlined
def set_timer(agenda: Agenda, slot: int, time: float) -> float:
    """Replay the slot's matches up to the root. Returns the earliest of the other timers."""
    times, slots = agenda.times, agenda.slots
    entry, earliest_rival = agenda.leaves + slot, NEVER
    times[entry] = time
    while entry > 1:
        rival_time, rival_slot = times[entry ^ 1], slots[entry ^ 1]
        slot = choose(rival_time < time, rival_slot, slot)
        time, earliest_rival = min(time, rival_time), min(earliest_rival, rival_time)
        entry >>= 1
        times[entry] = time
        slots[entry] = slot
    return earliest_rival


@inlined
def move_first_if_alone(agenda: Agenda, slot: int, time: float, instant_end: float) -> bool:
    """Set the earliest timer anew, unless another is due within its instant."""
    due = agenda.times[1]
    if set_timer(agenda, slot, time) > instant_end:
        return True
    set_timer(agenda, slot, due)
    return False
