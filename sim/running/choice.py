"""Which engine would end sooner."""

from __future__ import annotations

import math
from dataclasses import dataclass

from sim.model.plant import Plant
from sim.running.forecast import events_per_history
from sim.running.stopping import Goal
from sim.running.workers import available_cores

# Rough costs. An error in them matters little, since a run on SimPy that proves slow starts again compiled.
_COMPILE_SECONDS = 20.0
_SIMPY_SECONDS_PER_EVENT = 3e-5


@dataclass(frozen=True)
class Choice:
    engine: str
    patience: float = math.inf  # change to the compiled engine once the rest is forecast to take longer than this


def compiled_is_ready() -> bool:
    from sim.engines import compiled

    return compiled.is_ready()


def choose_engine(plant: Plant, goal: Goal, workers: int | None = None) -> Choice:
    if compiled_is_ready():
        return Choice("compiled")
    one_history = events_per_history(plant) * _SIMPY_SECONDS_PER_EVENT
    histories = min(goal.replications or math.inf, goal.first_look if goal.precision else math.inf)
    cores = min(workers or math.inf, available_cores())
    on_simpy = min(one_history * histories / cores, goal.seconds)
    # A time limit is no gain if it leaves too few histories for an interval.
    if max(on_simpy, one_history * min(histories, 30) / cores, one_history) > _COMPILE_SECONDS:
        return Choice("compiled")
    return Choice("simpy", patience=_COMPILE_SECONDS)
