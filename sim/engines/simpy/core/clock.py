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

Steps = Generator[simpy.Event, Any, None]

_INSTANTS_BETWEEN_LOOKS = 16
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
    """The parts of a round, in order. Plain numbers, because an enumeration is slow to look up."""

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
    JUDGEMENT: Final = 60
    AFTERMATH: Final = 61
    REPORT: Final = 62  # to a policy


class EndlessInstant(Exception):
    """An instant has had too many rounds."""


class EndlessHistory(Exception):
    """A history has had too many instants."""


class Turn(simpy.Event):
    """Like a timeout, it is bound to happen once it is made; the clock decides when."""

    def __init__(self, clock: Clock) -> None:
        self.env = clock
        self.callbacks = []
        self._value = None
        self._ok = True


_Booking = tuple[int, int, int, Turn]  # step, rank, serial number, turn


class Clock(simpy.Environment):
    # As SimPy's, without a Python call at every reading.
    now: float = property(attrgetter("_now"))  # type: ignore[assignment]

    def __init__(self, horizon: float, warm_up: float, most_rounds: int) -> None:
        super().__init__(0.0)
        self.instant_end = 0.0  # what is due by then is due now
        self.round = 0  # counted through the whole history
        self.counts = warm_up == 0  # whether this instant is after the warm-up
        self.counted_time = warm_up  # the time, or the end of the warm-up if that is later
        self._horizon = horizon
        self._warm_up = warm_up
        self._most_rounds = most_rounds
        self._last_round = most_rounds
        self._instants = 1
        self._next_look = _INSTANTS_BETWEEN_LOOKS
        self._step = 0
        self._this_round: list[_Booking] = []
        self._next_round: list[_Booking] = []
        self._later: list[tuple[float, _Booking]] = []

    def at(self, time: float, step: int, rank: int = 0, turn: Turn | None = None) -> Turn:
        """A turn in `step` at `time`, lowest `rank` first. Once a step has begun, the turn is in the next round."""
        if turn is None:
            turn = Turn(self)
        booking = (step, rank, next(self._eid), turn)
        if time <= self.instant_end:
            heappush(self._this_round if step > self._step else self._next_round, booking)
        elif time < 2 * self._horizon:
            heappush(self._later, (time, booking))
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
        if self.counts or time > self._warm_up * (1 + INSTANT):
            self.counts, self.counted_time = True, self._now
        while later and later[0][0] <= end:
            due.append(heappop(later)[1])
        if len(due) > 1:
            heapify(due)
        self.round += 1
        self._last_round = self.round + self._most_rounds
        self._instants += 1
        if self._instants > self._next_look:
            self._look_up()

    def _look_up(self) -> None:
        if self._instants > MOST_INSTANTS:
            raise EndlessHistory
        self._next_look = min(self._instants + _INSTANTS_BETWEEN_LOOKS, MOST_INSTANTS)
        if watcher := _watcher.get():
            watcher()


class Bell:
    """Lets a process sleep until it is needed, and then act once in its step, however often the bell was rung.

    Every bell rings at time 0.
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

    def ring(self) -> None:
        if turn := self._awaited:
            self._awaited = None
            self._clock.at(0.0, self._step, self._rank, turn)


class Sleeper:
    """A process that sleeps until a time which others may move. They interrupt it, and it works the time out anew."""

    def __init__(self, clock: Clock, steps: Steps) -> None:
        self.asleep = False
        self._process = clock.process(steps)

    def disturb(self) -> None:
        if self.asleep:
            self.asleep = False
            self._process.interrupt()
