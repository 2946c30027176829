"""The plant as an operator knows it: a second set of states and ages, which hidden failures do not touch.

The true ones would give a hidden failure away: its unit stops ageing, a standby takes over, the other units of a
shared load work harder, and with `ageing_when_down: false` the whole plant may stop ageing.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Final, Literal

from sim.engines.simpy.ageing import Ageing, Mode
from sim.engines.simpy.load_sharing import shared_rates
from sim.engines.simpy.structure import Block, Diagram, Node
from sim.engines.simpy.units import Unit
from sim.engines.states import HIDDEN_FAILURE, KNOWN_FAILURE, OFFLINE_WORK, STARTING
from sim.model.plant import PlantJob, Structure
from sim.sampling.wear import restore_age

if TYPE_CHECKING:
    from sim.engines.simpy.history import History

State = Literal["running", "idle", "starting", "failed", "maintenance"]

_ACTIVE: Final = ("running", "starting")


class ObservedUnit(Node):
    """One unit's state and ages, as the operator believes them to be."""

    def __init__(self, unit: Unit, plant: ObservedPlant) -> None:
        super().__init__(unit.up)
        self.unit, self._plant = unit, plant
        self.state: State = "running" if unit.up else "idle"
        self.ready_at = 0.0  # when its start ends
        self.block: Block | None = None  # its standby block
        self.sharing: Block | None = None
        self.peers: list[ObservedUnit] = [self]  # whose state or rates may follow from its own
        modes = [Mode(mode.index, mode.life, mode.hidden, unit.component.age, float) for mode in unit.ageing.modes]
        self.ageing = Ageing(unit.env, modes)
        self.start_time = unit.history.draws.durations(unit.component.start_time, unit.name, "apparent start time")

    def hides_failure(self) -> bool:
        return self.unit.health == HIDDEN_FAILURE

    def update(self) -> None:
        unit = self.unit
        if unit.health == KNOWN_FAILURE:
            self.enter("failed")
        elif unit.work == OFFLINE_WORK:
            self.enter("maintenance")
        elif self.block is None:
            self.enter("running")
        elif not any(peer.hides_failure() for peer in self._plant.members(self.block)):
            self.ready_at = unit.ready_at
            self.enter("running" if unit.up else "starting" if unit.duty == STARTING else "idle")
        elif self.state not in _ACTIVE:
            self.enter("idle")
        elif self.ready_at <= unit.env.instant_end:
            self.enter("running")

    def start(self) -> None:
        """Seem to start, where a hidden failure has kept the true start from happening now."""
        unit = self.unit
        self.ready_at = unit.ready_at if unit.duty == STARTING else unit.env.now + self.start_time()
        self.enter("running" if self.ready_at <= unit.env.instant_end else "starting")

    def enter(self, state: State) -> None:
        self.state = state
        if self.up != (state == "running"):
            self.flip()

    def restore(self, job: PlantJob, modes: Iterable[int]) -> None:
        for mode in modes:
            restore_age(self.ageing.modes[mode], job.restores, job.keep)

    def rates(self) -> tuple[float, float]:
        """The ageing rate and hazard factor that the observed state implies."""
        if self.state in ("failed", "maintenance") or self._plant.ages_stopped:
            return 0.0, 1.0
        if not self.up:
            rate, factor = self.unit.component.dormancy, 1.0
        else:
            rate, factor = shared_rates(self.sharing.spec, self.sharing.members_up) if self.sharing else (1.0, 1.0)
        return rate, factor * self.unit.condition.hazard_factor if self.unit.condition else factor

    def update_rates(self) -> None:
        rate = self.rates()[0]
        if rate != self.ageing.rate:
            self.ageing.set_rates(self.unit.env, rate, 1.0)


class ObservedPlant:
    """All observed units, in a block diagram of their own."""

    def __init__(self, history: History) -> None:
        plant = history.plant
        self.units = [ObservedUnit(unit, self) for unit in history.units]
        self._diagram = Diagram(self.units, plant)
        self._ageing_when_down = plant.ageing_when_down
        self._changed: dict[ObservedUnit, None] = dict.fromkeys(self.units)
        self.up = self._diagram.system.up  # at the end of the latest round
        self.ages_stopped = False
        for block in self._diagram.blocks:
            if block.spec.structure in (Structure.STANDBY, Structure.LOAD_SHARING):
                self._join(block)

    def _join(self, block: Block) -> None:
        members = self.members(block)
        for member in members:
            member.peers = [*member.peers, *members]
            if block.spec.structure is Structure.STANDBY:
                member.block = block
            else:
                member.sharing = block

    def members(self, block: Block) -> list[ObservedUnit]:
        return [self.units[member] for member in block.spec.members]

    def mark(self, unit: int) -> None:
        """Note that something is happening to this unit."""
        self._changed.update(dict.fromkeys(self.units[unit].peers))

    def update(self) -> None:
        for unit in self._changed:
            unit.update()

    def end_round(self) -> list[ObservedUnit]:
        """Bring everything up to date, and return the units that may have changed."""
        self.update()
        changed, self._changed = list(self._changed), {}
        for block in dict.fromkeys(unit.block for unit in changed if unit.block):
            self._keep_enough_running(block)
        self.up = self._diagram.system.up
        were_stopped, self.ages_stopped = self.ages_stopped, not (self.up or self._ageing_when_down)
        for unit in changed if were_stopped == self.ages_stopped else self.units:
            unit.update_rates()
        return changed

    def _keep_enough_running(self, block: Block) -> None:
        members = self.members(block)
        missing = block.spec.need - sum(member.state in _ACTIVE for member in members)
        for member in members:
            if missing > 0 and member.state == "idle":
                member.start()
                missing -= 1
