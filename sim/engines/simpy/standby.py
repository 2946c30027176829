"""The blocks that act on their units: standby starts them, and load sharing sets how hard they work."""

from __future__ import annotations

from typing import TYPE_CHECKING

import simpy

from sim.engines.histories import Event
from sim.engines.simpy.rounds import ProcessSteps, Signal, Step
from sim.engines.simpy.structure import Block
from sim.engines.simpy.units import IDLE, OUT_OF_SERVICE, RUNNING, STARTING, Unit

if TYPE_CHECKING:
    from sim.engines.simpy.history import History


class Standby:
    """The process of a standby block: it starts idle units, in order, whenever too few are running."""

    def __init__(self, history: History, block: Block, rank: int) -> None:
        self._need = block.spec.need
        self._starters = {history.units[member]: Starter(history.units[member]) for member in block.spec.members}
        for unit in self._starters:
            unit.standby = self
        self._signal = Signal(history.clock, Step.STANDBY, rank)
        history.clock.process(self._keep_enough_running())

    def on_state_change(self, unit: Unit, before: str) -> None:
        if before is STARTING and unit.state is OUT_OF_SERVICE:
            self._starters[unit].abort()
        self._signal.notify()

    def _keep_enough_running(self) -> ProcessSteps:
        while True:
            yield self._signal.wait()
            missing = self._need - sum(unit.state in (RUNNING, STARTING) for unit in self._starters)
            for unit, starter in self._starters.items():
                if missing > 0 and unit.state is IDLE and starter.start():
                    missing -= 1


class Starter:
    """Takes one unit from idle to running."""

    def __init__(self, unit: Unit) -> None:
        draws, component = unit.history.draws, unit.component
        self._unit = unit
        self._succeeds = draws.chances(component.start_success, unit.name, "start success")
        self._duration = draws.durations(component.start_time, unit.name, "start time")
        self._process: simpy.Process | None = None

    def start(self) -> bool:
        """Return whether the start works."""
        unit, clock = self._unit, self._unit.clock
        if not self._succeeds():
            unit.fail(unit.ageing.modes[0], Event.FAILED_TO_START)
            return False
        end = unit.ready_at = clock.now + self._duration()
        if end <= clock.instant_end:
            unit.run()
        else:
            unit.log.record(Event.STARTING, unit.index)
            unit.enter(STARTING)
            self._process = clock.process(self._start_up(end))
        return True

    def abort(self) -> None:
        if self._process:
            self._process.interrupt()

    def _start_up(self, end: float) -> ProcessSteps:
        try:
            yield self._unit.clock.at(end, Step.ENDS, 2 * self._unit.index + 1)  # just after the unit's work
        except simpy.Interrupt:
            return
        self._unit.run()


class LoadSharing:
    """A block whose running units share a load, so that each one's rates depend on how many run."""

    def __init__(self, history: History, block: Block) -> None:
        self._block = block
        units = [history.units[member] for member in block.spec.members]
        for unit in units:
            unit.sharing = self
            unit.listeners.append(lambda: history.update_rates_later(units))

    def rates(self) -> tuple[float, float]:
        return shared_rates(self._block)


def shared_rates(block: Block) -> tuple[float, float]:
    """The ageing rate and hazard factor of a running unit: one of them is (load / units running)^exponent."""
    spec = block.spec
    load_factor = (spec.load / block.members_up) ** spec.exponent
    return (load_factor, 1.0) if spec.accelerated else (1.0, load_factor)
