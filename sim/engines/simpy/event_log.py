"""The event log of one history."""

from collections.abc import Callable

from sim.engines.histories import Event
from sim.engines.simpy.rounds import RoundEnvironment

LogEntry = tuple[int, float, int, int, int]


class EventLog:
    """Records each event in `entries`, unless that is None, and passes it to the `listener`, if any."""

    def __init__(self, env: RoundEnvironment, history: int, entries: list[LogEntry] | None) -> None:
        self._env, self._history, self._entries = env, history, entries
        self.listener: Callable[[Event, int, int], None] | None = None

    def record(self, event: Event, subject: int = -1, detail: int = -1) -> None:
        if self._entries is not None:
            self._entries.append((self._history, self._env.now, event, subject, detail))
        if self.listener is not None:
            self.listener(event, subject, detail)
