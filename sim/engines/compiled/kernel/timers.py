"""Waking subjects in their steps, now or by a timer.

A timer's path to the root of its queue is known in advance, so no branch is mispredicted.
"""

from collections.abc import Sequence

from sim.engines.compiled.backend.primitives import choose
from sim.engines.compiled.kernel.entities import NEVER, TimerQueue
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.subject_set import S, Subject, add, pop
from sim.sampling.inlining import inlined


@inlined
def wake(state: SimulationState, step: int, subject: Subject) -> None:
    """Have the subject act in this step: in the present round, or in the next if the step is over.

    Only the steps that `has_work_left` reads bring about that next round.
    """
    add(state.awake[step], subject)


@inlined
def any_awake(state: SimulationState, step: int) -> bool:
    return state.awake[step].word != 0


@inlined
def next_awake(state: SimulationState, step: int, subjects: Sequence[S]) -> S:
    return pop(state.awake[step], subjects)


@inlined
def set_timer(queue: TimerQueue, slot: int, time: float) -> float:
    """Set the slot's timer and update its path to the root. Returns the earliest of the other timers."""
    times, slots = queue.times, queue.slots
    entry, earliest_other = queue.leaves + slot, NEVER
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
def time_of(queue: TimerQueue, slot: int) -> float:
    return queue.times[queue.leaves + slot]


@inlined
def second_time(queue: TimerQueue) -> float:
    """The time of the earliest timer but one."""
    entry, time = queue.leaves + queue.slots[1], NEVER
    while entry > 1:
        time = min(time, queue.times[entry ^ 1])
        entry >>= 1
    return time


@inlined
def move_first_if_alone(queue: TimerQueue, slot: int, time: float, instant_end: float) -> bool:
    """Set the earliest timer anew, unless another is due within its instant."""
    due = queue.times[1]
    if set_timer(queue, slot, time) > instant_end:
        return True
    set_timer(queue, slot, due)
    return False
