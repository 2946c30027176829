"""A SimPy environment that works through each instant in rounds and steps, as docs/order-of-events.md lays down.

A process says when it wants to act with `yield Timer(env, step, rank).at(time)`. Whatever it then sets off through
SimPy itself (interrupts, granted requests, new processes) is over before the next timer fires.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from heapq import heappop, heappush, heappushpop
from itertools import count

import simpy
from simpy.core import EmptySchedule

from sim.engines.limits import INSTANT, MOST_INSTANTS
from sim.engines.simpy.timers import Setting, Timer, TimerQueue, is_current

_INSTANTS_BETWEEN_CHECKS = 16
_watcher: ContextVar[Callable[[], None] | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Callable[[], None]) -> Iterator[None]:
    """Histories that run in this thread call the watcher now and then. It may end them by raising."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


class EndlessInstant(Exception):
    """An instant has had too many rounds."""


class EndlessHistory(Exception):
    """A history has had too many instants."""


class RoundEnvironment(simpy.Environment):
    """The simulation's time and event queue. It fires timers in order of time, then round, step and rank."""

    now = 0.0  # SimPy's property would cost a call at every reading
    overall_speed = 1.0  # it is also the clock on which all ageing clocks run

    def __init__(self, horizon: float, warm_up: float, most_rounds: int) -> None:
        super().__init__(0.0)
        self.instant_end = 0.0  # what is due by then is due now
        self.round = 0  # counted through the whole history
        self.present_step = -1
        self.counting = warm_up == 0  # whether this instant is after the warm-up
        self.counted_time = warm_up  # the time, or the end of the warm-up if that is later
        self.serials = count()
        self._horizon = horizon
        self._warm_up = warm_up
        self._most_rounds = most_rounds
        self._last_round = most_rounds
        self._instants = 1
        self._next_check = _INSTANTS_BETWEEN_CHECKS
        self._this_round: list[Setting] = []
        self._next_round: list[Setting] = []
        self._later: TimerQueue = []

    def time_of(self, reading: float) -> float:
        return reading

    def set_timer(self, timer: Timer, time: float) -> None:
        timer.serial = next(self.serials)
        setting = (timer.step, timer.rank, timer.serial, timer)
        if time <= self.instant_end:
            heappush(self._this_round if timer.step > self.present_step else self._next_round, setting)
        elif time < 2 * self._horizon:
            heappush(self._later, (time, setting))
        elif math.isnan(time):
            raise ArithmeticError(f"an event at time {self._now:g} led to a time that is not a number")

    def add_to_round(self, setting: Setting) -> None:
        heappush(self._this_round, setting)

    def go_straight_to(self, step: int) -> bool:
        """Move on to `step` with no timer, if nothing else is left to do in this round. Most rounds have one actor."""
        if self._this_round or self._queue or step <= self.present_step:
            return False
        self.present_step = step
        return True

    def step(self) -> None:
        """Process one event: SimPy's own first, then the next timer."""
        if self._queue:
            super().step()
            return
        if self._this_round:
            setting = heappop(self._this_round)
        else:
            setting = self._begin_round() if self._next_round else self._begin_instant()
        self.present_step, _, serial, timer = setting
        if timer.serial == serial:
            callbacks, timer.callbacks, timer.serial = timer.callbacks, [], None
            for callback in callbacks:
                callback(timer)

    def _begin_round(self) -> Setting:
        self._this_round, self._next_round = self._next_round, self._this_round
        self.round += 1
        if self.round > self._last_round:
            raise EndlessInstant
        return heappop(self._this_round)

    def _begin_instant(self) -> Setting:
        """Move time on, gather the timers that are due, and return the first of them."""
        later = self._later
        while later and not is_current(later[0][1]):
            heappop(later)
        if not later or later[0][0] > self._horizon * (1 + INSTANT):
            self.now = self._now = self.counted_time = self._horizon
            raise EmptySchedule
        time, earliest = heappop(later)
        self.now = self._now = time if time < self._horizon else self._horizon
        self.instant_end = end = time * (1 + INSTANT)
        if self.counting or time > self._warm_up * (1 + INSTANT):
            self.counting, self.counted_time = True, self._now
        while later and later[0][0] <= end:
            heappush(self._this_round, heappop(later)[1])
        self.round += 1
        self._last_round = self.round + self._most_rounds
        self._instants += 1
        if self._instants > self._next_check:
            self._check_limits()
        return heappushpop(self._this_round, earliest)

    def _check_limits(self) -> None:
        if self._instants > MOST_INSTANTS:
            raise EndlessHistory
        self._next_check = min(self._instants + _INSTANTS_BETWEEN_CHECKS, MOST_INSTANTS)
        if watcher := _watcher.get():
            watcher()
