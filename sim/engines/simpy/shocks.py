"""Common causes: shocks that fail several units at once."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sim.engines.histories import Event
from sim.engines.simpy.rounds import ProcessSteps, Step
from sim.engines.simpy.units import OUT_OF_SERVICE
from sim.model.plant import PlantShock

if TYPE_CHECKING:
    from sim.engines.simpy.history import History


def apply_shocks(history: History, index: int, spec: PlantShock) -> ProcessSteps:
    """The process of one common cause: wait for each shock, and fail the units that it hits."""
    clock, draws = history.clock, history.draws
    interval = draws.durations(spec.interval, spec.name, "interval")
    targets = [
        (history.units[unit], mode, draws.chances(spec.hits, history.units[unit].name, "hit", spec.name))
        for unit, mode in spec.targets
    ]
    while True:
        yield clock.at(clock.now + interval(), Step.SHOCKS, index)
        history.log.record(Event.SHOCK, index)
        for unit, mode, is_hit in targets:
            # Drawn first, so that a unit's random numbers do not depend on what it was doing at earlier shocks.
            if is_hit() and unit.state is not OUT_OF_SERVICE and not history.monitor.ages_stopped:
                unit.fail(unit.ageing.modes[mode], Event.FAILED_BY_SHOCK)
