"""Ageing clocks, which change the speed of a whole group's ageing without touching its units.

Where a function takes None for a clock, that is the time itself.
"""

from sim.engines import steps
from sim.engines.compiled.kernel.entities import NEVER, AgeingClock, TimerQueue
from sim.engines.compiled.kernel.state import SimulationState
from sim.engines.compiled.kernel.timers import second_time, set_timer, time_of, wake
from sim.sampling.inlining import inlined


@inlined
def reading_of(state: SimulationState, clock: AgeingClock | None) -> float:
    reading = state.now
    if clock is not None:
        for each in clock.nesting:
            reading = each.reading_at_change + each.speed * (reading - each.outer_reading_at_change)
    return reading


@inlined
def time_at(clock: AgeingClock | None, reading: float) -> float:
    """When the clock will show this reading, if no speed changes."""
    while clock is not None:
        reading, clock = _outer_reading_at(clock, reading), clock.outer
    return reading


@inlined
def _outer_reading_at(clock: AgeingClock, reading: float) -> float:
    if clock.speed == 0.0:
        return NEVER
    return clock.outer_reading_at_change + max(reading - clock.reading_at_change, 0.0) * clock.inverse_speed


def set_speed(state: SimulationState, clock: AgeingClock, speed: float) -> None:
    clock.reading_at_change, clock.outer_reading_at_change = reading_of(state, clock), reading_of(state, clock.outer)
    clock.speed, clock.inverse_speed = speed, 1.0 / speed if speed > 0.0 else NEVER
    wake(state, steps.CLOCK_TIMERS, clock)


@inlined
def set_timer_on(state: SimulationState, clock: AgeingClock | None, slot: int, reading: float) -> None:
    queue = state.timers if clock is None else clock.queue
    if reading != time_of(queue, slot):
        set_timer(queue, slot, reading)
        if clock is not None:
            wake(state, steps.CLOCK_TIMERS, clock)


@inlined
def set_clock_timer(state: SimulationState, clock: AgeingClock) -> None:
    """Time, on the outer clock, the earliest of this clock's timers."""
    set_timer_on(state, clock.outer, clock.slot, _outer_reading_at(clock, clock.queue.times[1]))


@inlined
def fire_due_timers(state: SimulationState, clock: AgeingClock | None, queue: TimerQueue) -> None:
    """Wake the subjects of a clock's timers that are due. Each subject must set its timer again in this round.

    So the last, which is mostly the only one, need not be cleared.
    """
    while time_at(clock, queue.times[1]) <= state.instant_end:
        slot = queue.slots[1]
        if queue.steps[slot] == steps.ENDS:  # the commonest: this way the next steps need not wait to learn it
            wake(state, steps.ENDS, queue.subjects[slot])
        else:
            _wake_other(state, queue, slot)
        if time_at(clock, second_time(queue)) > state.instant_end:
            return
        set_timer(queue, slot, NEVER)


def _wake_other(state: SimulationState, queue: TimerQueue, slot: int) -> None:
    wake(state, queue.steps[slot], queue.subjects[slot])


@inlined
def fire_clock(state: SimulationState, clock: AgeingClock) -> None:
    fire_due_timers(state, clock, clock.queue)
    wake(state, steps.CLOCK_TIMERS, clock)
