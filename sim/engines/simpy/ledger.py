"""The totals and the event log of one history. Nothing within the warm-up reaches the totals."""

from __future__ import annotations

from collections.abc import Callable

from sim.engines.histories import Event
from sim.engines.simpy.clock import Clock

LogEntry = tuple[int, float, int, int, int]


class Level:
    """A quantity that changes in jumps, such as a queue's length, and its integral over time."""

    __slots__ = ("_area", "_clock", "_since", "value")

    def __init__(self, clock: Clock, value: float = 0) -> None:
        self._clock = clock
        self._since = clock.counted_time
        self._area = 0.0
        self.value = value

    def add(self, change: float) -> None:
        time = self._clock.counted_time
        self._area += self.value * (time - self._since)
        self._since = time
        self.value += change

    def integral(self) -> float:
        return self._area + self.value * (self._clock.counted_time - self._since)


class Log:
    """Adds to `entries`, unless that is None, and tells a `listener` of each event."""

    def __init__(self, clock: Clock, history: int, entries: list[LogEntry] | None) -> None:
        self._clock, self._history, self._entries = clock, history, entries
        self.listener: Callable[[Event, int, int], None] | None = None

    def note(self, event: Event, subject: int = -1, detail: int = -1) -> None:
        if self._entries is not None:
            self._entries.append((self._history, self._clock.now, event, subject, detail))
        if self.listener is not None:
            self.listener(event, subject, detail)
