"""Ageing clocks. Units whose ages move together share one, so that a change of its speed touches none of them."""

from __future__ import annotations

import math
from heapq import heappop, heappush

from sim.engines import steps
from sim.engines.simpy.rounds import RoundEnvironment
from sim.engines.simpy.timers import ProcessSteps, Timer, TimerQueue, is_current


class AgeingClock:
    """A clock that runs at some speed against its parent, which is another such clock or the environment.

    It keeps its own queue of timers, by reading, and sets only one timer on its parent, for the first of them.
    """

    def __init__(self, env: RoundEnvironment, parent: Clock, speed: float = 1.0) -> None:
        self._env, self._parent, self._speed = env, parent, speed
        self._reading = self._parent_reading = 0.0  # at the latest change of speed
        self._queue: TimerQueue = []
        self._longest_queue = 64
        self._timer = Timer(env, steps.CLOCKS)
        self._timer_reading = math.inf  # of the parent
        env.process(self._pass_on_timers())

    @property
    def now(self) -> float:
        """The present reading."""
        return self._reading + self._speed * (self._parent.now - self._parent_reading)

    @property
    def overall_speed(self) -> float:
        """The speed against time itself."""
        return self._speed * self._parent.overall_speed

    def set_speed(self, speed: float) -> None:
        if speed != self._speed:
            self._reading, self._parent_reading, self._speed = self.now, self._parent.now, speed
            self._set_own_timer()

    def time_of(self, reading: float) -> float:
        """The time at which the clock will show this reading, at the present speeds."""
        return self._parent.time_of(self._on_parent(reading))

    def set_timer(self, timer: Timer, reading: float) -> None:
        """Make the timer fire when the clock shows this reading, however the speeds change until then."""
        env = self._env
        if reading == math.inf:
            timer.cancel()
        elif timer.step > env.present_step and self.time_of(reading) <= env.instant_end:
            timer.soon()  # speeds change only at the end of a round, so it is sure to be due
        else:
            timer.serial = next(env.serials)
            heappush(self._queue, (reading, (timer.step, timer.rank, timer.serial, timer)))
            if len(self._queue) > self._longest_queue:  # old settings for very long lives would never come up
                self._queue = sorted(entry for entry in self._queue if is_current(entry[1]))
                self._longest_queue = 64 + 2 * len(self._queue)
        self._set_own_timer()

    def _on_parent(self, reading: float) -> float:
        return self._parent_reading + (reading - self._reading) / self._speed if self._speed > 0 else math.inf

    def _set_own_timer(self) -> None:
        queue = self._queue
        while queue and not is_current(queue[0][1]):
            heappop(queue)
        reading = self._on_parent(queue[0][0]) if queue else math.inf
        if reading != self._timer_reading:
            self._timer_reading = reading
            self._parent.set_timer(self._timer, reading)

    def _pass_on_timers(self) -> ProcessSteps:
        while True:
            yield self._timer
            while self._queue and self.time_of(self._queue[0][0]) <= self._env.instant_end:
                self._env.add_to_round(heappop(self._queue)[1])
            self._timer_reading = math.inf
            self._set_own_timer()


Clock = RoundEnvironment | AgeingClock
