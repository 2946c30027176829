"""Which engine would end sooner."""

import math

from sim.running.workers import available_cores

# Rough costs. An error in them matters little, since a run on SimPy that proves slow starts again compiled.
COMPILE_SECONDS = 20.0
_SIMPY_SECONDS_PER_EVENT = 3e-5


def compiled_is_ready() -> bool:
    from sim.engines import compiled

    return compiled.is_ready()


def choose_engine(events: float, histories: float, seconds: float = math.inf, workers: int | None = None) -> str:
    """The engine for so many histories, each of so many forecast events, within a time limit."""
    one_history, cores = events * _SIMPY_SECONDS_PER_EVENT, min(workers or math.inf, available_cores())
    # A time limit is no gain if it leaves too few histories for an interval.
    on_simpy = max(min(one_history * histories / cores, seconds), one_history * min(histories, 30) / cores, one_history)
    return "compiled" if on_simpy > COMPILE_SECONDS or compiled_is_ready() else "simpy"
