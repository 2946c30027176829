"""A SimPy environment that works through each instant in rounds and steps, as docs/order-of-events.md lays down.

A process says when it wants to act with `yield clock.at(time, step, rank)`, in place of a timeout. Whatever it then
sets off through SimPy itself (interrupts, granted requests, new processes) is over before the next turn.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from heapq import heapify, heappop, heappush
from operator import attrgetter
from typing import Any, Final

import simpy
from simpy.core import EmptySchedule

from sim.engines.limits import INSTANT, MOST_INSTANTS

ProcessSteps = Generator[simpy.Event, Any, None]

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


class Step:
    """The steps of a round, in order. Plain numbers, because an enumeration is slow to look up."""

    ENDS: Final = 10
    DELIVERIES: Final = 11
    FAILURES: Final = 20
    SHOCKS: Final = 21
    CONDITIONS: Final = 30
    TASKS: Final = 40
    POLICY: Final = 41
    STORES: Final = 50
    CREWS: Final = 51
    WORK: Final = 52
    STANDBY: Final = 53
    SYSTEM_STATE: Final = 60
    UPDATES: Final = 61
    REPORT: Final = 62  # to a policy


class EndlessInstant(Exception):
    """An instant has had too many rounds."""


class EndlessHistory(Exception):
    """A history has had too many instants."""


class Turn(simpy.Event):
    """The event of a process's turn in a step. Like a timeout, it is sure to happen; the clock decides when."""

    def __init__(self, clock: Clock) -> None:
        self.env = clock
        self.callbacks = []
        self._value = None
        self._ok = True


_Entry = tuple[int, int, int, Turn]  # step, rank, serial number, turn


class Clock(simpy.Environment):
    """The simulation clock and event queue. It orders events by time, then round, step and rank."""

    # As SimPy's, without a Python call at every reading.
    now: float = property(attrgetter("_now"))  # type: ignore[assignment]

    def __init__(self, horizon: float, warm_up: float, most_rounds: int) -> None:
        super().__init__(0.0)
        self.instant_end = 0.0  # what is due by then is due now
        self.round = 0  # counted through the whole history
        self.counting = warm_up == 0  # whether this instant is after the warm-up
        self.counted_time = warm_up  # the time, or the end of the warm-up if that is later
        self._horizon = horizon
        self._warm_up = warm_up
        self._most_rounds = most_rounds
        self._last_round = most_rounds
        self._instants = 1
        self._next_check = _INSTANTS_BETWEEN_CHECKS
        self._step = 0
        self._this_round: list[_Entry] = []
        self._next_round: list[_Entry] = []
        self._later: list[tuple[float, _Entry]] = []

    def at(self, time: float, step: int, rank: int = 0, turn: Turn | None = None) -> Turn:
        """A turn in `step` at `time`, lowest `rank` first. Once a step has begun, the turn is in the next round."""
        if turn is None:
            turn = Turn(self)
        entry = (step, rank, next(self._eid), turn)
        if time <= self.instant_end:
            heappush(self._this_round if step > self._step else self._next_round, entry)
        elif time < 2 * self._horizon:
            heappush(self._later, (time, entry))
        elif math.isnan(time):
            raise ArithmeticError(f"an event at time {self._now:g} led to a time that is not a number")
        return turn

    def turn(self, step: int, rank: int = 0) -> Turn:
        """The next turn in `step` within this instant."""
        return self.at(0.0, step, rank)

    def is_round_over(self) -> bool:
        """Whether nothing but the present process has anything left to do in this round."""
        return not self._this_round and not self._queue

    def go_straight_to(self, step: int) -> bool:
        """Take the turn in `step` without waiting, if it would be the very next. Most rounds have one actor."""
        if self._this_round or self._queue or step <= self._step:
            return False
        self._step = step
        return True

    def step(self) -> None:
        if self._queue:
            super().step()
            return
        if not self._this_round:
            if self._next_round:
                self._begin_round()
            else:
                self._begin_instant()
        self._step, _, _, turn = heappop(self._this_round)
        callbacks, turn.callbacks = turn.callbacks, None  # type: ignore[assignment]
        for callback in callbacks:
            callback(turn)

    def _begin_round(self) -> None:
        self._this_round, self._next_round = self._next_round, self._this_round
        self.round += 1
        if self.round > self._last_round:
            raise EndlessInstant

    def _begin_instant(self) -> None:
        later, due = self._later, self._this_round
        while later and not later[0][1][3].callbacks:  # its process was interrupted and waits for another turn
            heappop(later)
        if not later or later[0][0] > self._horizon * (1 + INSTANT):
            self._now = self.counted_time = self._horizon
            raise EmptySchedule
        time = later[0][0]
        self._now = time if time < self._horizon else self._horizon
        self.instant_end = end = time * (1 + INSTANT)
        if self.counting or time > self._warm_up * (1 + INSTANT):
            self.counting, self.counted_time = True, self._now
        while later and later[0][0] <= end:
            due.append(heappop(later)[1])
        if len(due) > 1:
            heapify(due)
        self.round += 1
        self._last_round = self.round + self._most_rounds
        self._instants += 1
        if self._instants > self._next_check:
            self._check_limits()

    def _check_limits(self) -> None:
        if self._instants > MOST_INSTANTS:
            raise EndlessHistory
        self._next_check = min(self._instants + _INSTANTS_BETWEEN_CHECKS, MOST_INSTANTS)
        if watcher := _watcher.get():
            watcher()


class Signal:
    """Wakes a waiting process in its step: once, however often it was notified.

    Every signal starts notified, so its process acts at time 0.
    """

    def __init__(self, clock: Clock, step: int, rank: int = 0) -> None:
        self._clock, self._step, self._rank = clock, step, rank
        self._first: Turn | None = clock.turn(step, rank)
        self._awaited: Turn | None = None

    def wait(self) -> Turn:
        if turn := self._first:
            self._first = None
            return turn
        self._awaited = Turn(self._clock)
        return self._awaited

    def notify(self) -> None:
        if turn := self._awaited:
            self._awaited = None
            self._clock.at(0.0, self._step, self._rank, turn)


class Reschedulable:
    """A process that waits for a time which may move. `reschedule` interrupts it, to work the time out again."""

    def __init__(self, clock: Clock, steps: ProcessSteps) -> None:
        self.is_waiting = False
        self._process = clock.process(steps)

    def reschedule(self) -> None:
        if self.is_waiting:
            self.is_waiting = False
            self._process.interrupt()
