"""Timers: what a process waits for in place of a SimPy timeout, so that it acts in its own step of a round."""

from __future__ import annotations

from collections.abc import Generator
from typing import TYPE_CHECKING, Any

import simpy

if TYPE_CHECKING:
    from sim.engines.simpy.rounds import RoundEnvironment

ProcessSteps = Generator[simpy.Event, Any, None]


class Timer(simpy.Event):
    """An event that happens in one of the `steps` of a round, lowest `rank` first.

    It can be set again while a process waits for it, and after it has fired. Only its latest setting counts.
    """

    env: RoundEnvironment

    def __init__(self, env: RoundEnvironment, step: int, rank: int = 0) -> None:
        self.env, self.step, self.rank = env, step, rank
        self.serial: int | None = None  # the number of its setting, while it is set
        self.callbacks = []
        self._value, self._ok = None, True  # like a timeout, it cannot fail

    def at(self, time: float) -> Timer:
        """Set it for this time. If that is now and its step has begun, it fires in the next round."""
        self.env.set_timer(self, time)
        return self

    def soon(self) -> Timer:
        """Set it for the next time that its step comes in this instant."""
        self.env.set_timer(self, 0.0)
        return self

    def notify(self) -> None:
        """Wake the waiting process soon: once, however often it is notified, and not for its own actions."""
        if self.serial is None and self.callbacks:
            self.env.set_timer(self, 0.0)

    def cancel(self) -> None:
        self.serial = None


Setting = tuple[int, int, int, Timer]  # step, rank, serial number, timer
TimerQueue = list[tuple[float, Setting]]  # a heap, by time


def is_current(setting: Setting) -> bool:
    """Whether the timer has not been set again or cancelled. Old settings stay in their queue until they come up."""
    return setting[3].serial == setting[2]
