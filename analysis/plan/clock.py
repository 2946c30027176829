"""The time limit and Ctrl-C of a planner's search."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal

StoppedBy = Literal["finished", "time", "interrupt"]


class OutOfTimeError(Exception):
    """Ends a search from deep inside it."""


def check_time(deadline: float) -> None:
    if time.monotonic() >= deadline:
        raise OutOfTimeError


class SearchClock:
    """Tells a search whether to go on, and records what stopped it. `deadline` is a reading of `time.monotonic`."""

    def __init__(self, seconds: float) -> None:
        self.deadline = time.monotonic() + seconds
        self.stopped_by: StoppedBy = "finished"

    def left(self) -> float:
        return 0.0 if self.stopped_by == "interrupt" else max(self.deadline - time.monotonic(), 0.0)

    def must_stop(self) -> bool:
        if (is_over := not self.left()) and self.stopped_by == "finished":
            self.stopped_by = "time"
        return is_over

    @contextmanager
    def stoppable(self, has_result: Callable[[], bool] = lambda: True) -> Iterator[None]:
        """A block that `OutOfTimeError` ends early. So does Ctrl-C, once the search `has_result`."""
        try:
            yield
        except OutOfTimeError:
            self.stopped_by = "time"
        except KeyboardInterrupt:
            if not has_result():
                raise
            self.stopped_by = "interrupt"
