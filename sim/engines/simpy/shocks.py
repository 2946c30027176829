"""Common causes: shocks that fail several units at once."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sim.engines import steps
from sim.engines.histories import Event
from sim.engines.simpy.timers import ProcessSteps, Timer
from sim.model.plant import PlantShock

if TYPE_CHECKING:
    from sim.engines.simpy.history import History


def apply_shocks(history: History, index: int, spec: PlantShock) -> ProcessSteps:
    """The process of one common cause: wait for each shock, and fail the units that it hits."""
    env, draws = history.env, history.draws
    interval = draws.durations(spec.interval, spec.name, "interval")
    targets = [
        (history.units[unit], mode, draws.chances(spec.hits, history.units[unit].name, "hit", spec.name))
        for unit, mode in spec.targets
    ]
    while True:
        yield Timer(env, steps.SHOCKS, index).at(env.now + interval())
        history.log.record(Event.SHOCK, index)
        for unit, mode, is_hit in targets:
            # Drawn first, so that a unit's random numbers do not depend on what it was doing at earlier shocks.
            if is_hit() and unit.in_service and history.clock.overall_speed > 0:
                unit.fail(unit.ageing.modes[mode], Event.FAILED_BY_SHOCK)
