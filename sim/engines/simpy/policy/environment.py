"""The SimPy environment in which a policy runs.

It is apart from the plant's environment, so that nothing in it (`peek`, an event's `env`) tells of the plant's future.
"""

import math
from typing import Any, NoReturn

import simpy
from simpy.events import NORMAL, EventPriority

from sim.model.errors import RamsimError


class PolicyEnvironment(simpy.Environment):
    """The environment of a policy's own processes and timeouts. Only `PolicyRunner` moves its time on."""

    def schedule(self, event: simpy.Event, priority: EventPriority = NORMAL, delay: float = 0) -> None:
        if math.isnan(delay) or delay < 0:
            raise RamsimError(f"expected a delay of 0 or more, got {delay}")
        super().schedule(event, priority, delay)

    def run(self, until: Any = None) -> NoReturn:
        raise RamsimError("a policy cannot run the clock itself; yield a timeout or an event")

    def step(self) -> NoReturn:
        self.run()

    def _run_instant(self, now: float, instant_end: float, most_steps: int) -> None:
        """Process all that is due in this instant."""
        queue = self._queue
        for _ in range(most_steps):
            if not queue or queue[0][0] > instant_end:
                return
            _, priority, serial, event = queue[0]
            queue[0] = (now, priority, serial, event)
            try:
                super().step()
            except Exception:
                if event._ok or event.defused:
                    raise
                break
        else:
            raise RamsimError(f"it took {most_steps:,} steps with no time passing; each of its loops must wait")
        raise event._value  # SimPy raised a copy, which lacks the traceback
