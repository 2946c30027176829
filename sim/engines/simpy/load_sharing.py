"""Load sharing: the fewer of a block's units run, the harder each of them works."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sim.engines import steps
from sim.engines.limits import has_own_clock
from sim.engines.simpy.clocks import AgeingClock, Clock
from sim.engines.simpy.structure import Block
from sim.engines.simpy.timers import ProcessSteps, Timer
from sim.model.plant import PlantBlock

if TYPE_CHECKING:
    from sim.engines.simpy.history import History


class LoadSharing:
    """The process of a load-sharing block, which applies the load at the end of a round.

    An accelerated load is the speed of the clock on which the running units age. A tampered load is a factor on the
    hazard of each, so each must be timed anew.
    """

    def __init__(self, history: History, block: Block, rank: int) -> None:
        self._block = block
        self._units = [history.units[member] for member in block.spec.members]
        self._own_clock = (
            AgeingClock(history.env, history.clock, self.rates()[0]) if has_own_clock(block.spec) else None
        )
        self.clock: Clock = self._own_clock or history.clock
        self._timer = Timer(history.env, steps.LOADS, rank)
        for unit in self._units:
            unit.sharing = self
            unit.listeners.append(self._timer.notify)
        history.env.process(self._apply_load())

    def rates(self) -> tuple[float, float]:
        # With no unit running, the clock must still go: one that comes back with no life left fails in that round.
        return shared_rates(self._block.spec, self._block.members_up or len(self._units))

    def unit_rates(self) -> tuple[float, float]:
        """A running unit's ageing rate on the block's `clock`, and its hazard factor."""
        return (1.0, 1.0) if self._own_clock else self.rates()

    def _apply_load(self) -> ProcessSteps:
        while True:
            yield self._timer
            if self._own_clock:
                self._own_clock.set_speed(self.rates()[0])
            else:
                for unit in self._units:
                    unit.update_ageing()


def shared_rates(spec: PlantBlock, running: int) -> tuple[float, float]:
    """The ageing rate and hazard factor of a running unit: one of them is (load / units running)^exponent."""
    load_factor = (spec.load / running) ** spec.exponent
    return (load_factor, 1.0) if spec.accelerated else (1.0, load_factor)
