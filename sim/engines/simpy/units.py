"""A unit: it ages, fails and is repaired, while tasks, shocks and its standby block interrupt it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

import simpy

from sim.engines.histories import Event
from sim.engines.simpy.ageing import Ageing, Mode
from sim.engines.simpy.jobs import Backlog, Repair
from sim.engines.simpy.rounds import ProcessSteps, Reschedulable, Step
from sim.engines.simpy.statistics import TimeWeighted
from sim.engines.simpy.structure import Node
from sim.model.plant import PlantJob, PlantUnit
from sim.sampling.wear import MINIMAL, NEW

if TYPE_CHECKING:
    from sim.engines.simpy.conditions import Condition
    from sim.engines.simpy.history import History
    from sim.engines.simpy.standby import LoadSharing, Standby
    from sim.engines.simpy.tasks import AgeTrigger

RUNNING: Final = "running"
IDLE: Final = "idle"
STARTING: Final = "starting"
OUT_OF_SERVICE: Final = "out of service"  # failed or being worked on


class Unit(Node):
    """One unit of the plant, with its state, its ages and the process that fails and repairs it."""

    def __init__(self, history: History, index: int, spec: PlantUnit, idle: bool) -> None:
        super().__init__(up=not idle)
        self.history, self.clock, self.log = history, history.clock, history.log
        self.index, self.name, self.component = index, spec.name, spec.component
        self.state = IDLE if idle else RUNNING
        self.failure: Mode | None = None
        self.known_failed = False
        self.ready_at = 0.0  # when its latest start ends
        self.ageing = Ageing(self.clock, self._modes())
        self.backlog = Backlog(self.clock)
        self._repairs = [
            Repair(self, mode.repair, position) if mode.repair else None
            for position, mode in enumerate(spec.component.modes)
        ]

        # What the rest of the plant attaches to it.
        self.standby: Standby | None = None
        self.sharing: LoadSharing | None = None
        self.condition: Condition | None = None
        self.age_triggers: list[AgeTrigger] = []

        # The latest rounds in which it stopped running, did so for a task, and failed or was worked on.
        self.stopped_round = self.task_stop_round = self.active_round = -1

        self.failures = self.events = 0
        self.cost = self.outages = self.outage_time = 0.0
        self.downtime = TimeWeighted(self.clock)

        self._process = Reschedulable(self.clock, self._life_cycle())
        if idle:
            self.log.record(Event.IDLE, index)

    def _modes(self) -> list[Mode]:
        draws, age = self.history.draws, self.component.age
        return [
            Mode(index, draws.numeric(mode.life), mode.hidden, age, draws.uniforms(self.name, "life", mode.name))
            for index, mode in enumerate(self.component.modes)
        ]

    def _life_cycle(self) -> ProcessSteps:
        self.ageing.begin(*self.rates())
        while True:
            if self.failure and self.known_failed:
                repair = self._repairs[self.failure.index]
                if repair is None:
                    return
                yield from repair.carry_out()
            try:
                self._process.is_waiting = True
                yield self.clock.at(self.ageing.failure_time(), Step.FAILURES, self.index)
            except simpy.Interrupt:
                continue  # its hazard has changed, or it has failed in some other way
            self._process.is_waiting = False
            self.fail(self.ageing.wear_out(), Event.FAILED)

    def fail(self, mode: Mode, how: Event) -> None:
        self.log.record(how, self.index, mode.index)
        self.failure, self.active_round = mode, self.clock.round
        self.failures += self.clock.counting
        self.enter(OUT_OF_SERVICE)
        self.history.monitor.on_failure(mode.hidden)
        if mode.hidden:
            self.reschedule()
        else:
            self.reveal_failure()

    def reveal_failure(self) -> None:
        self.known_failed = True
        if self.backlog.waiting:
            self.backlog.drop()
        self.reschedule()

    def stop_for_task(self) -> None:
        if self.state is RUNNING:
            self.task_stop_round = self.clock.round
        if self.state is not OUT_OF_SERVICE:
            self.log.record(Event.STOPPED, self.index)
            self.enter(OUT_OF_SERVICE)

    def restore(self, job: PlantJob, modes: list[Mode], fixes: bool) -> None:
        """Apply a finished job to these modes. If it `fixes`, the unit is no longer failed."""
        if fixes:
            self.failure, self.known_failed = None, False
        for mode in modes:
            mode.restore(job, self.ageing.hazard_factor, mode is self.failure)
        if self.age_triggers and job.restores != MINIMAL and modes[0].index == 0:
            for trigger in self.age_triggers:
                trigger.restart_count()
        if self.condition and job.restores == NEW:
            self.condition.move_to(0)

    def return_to_service(self) -> None:
        if self.standby:
            self.log.record(Event.IDLE, self.index)
            self.enter(IDLE)
        else:
            self.run()
        if self.age_triggers:
            self.reschedule()  # even a unit that does not age may be overdue

    def run(self) -> None:
        self.log.record(Event.RUNNING, self.index)
        self.enter(RUNNING)

    def enter(self, state: str) -> None:
        before, self.state = self.state, state
        if state is OUT_OF_SERVICE or before is OUT_OF_SERVICE:
            self.events += 1
            self.downtime.add(1 if state is OUT_OF_SERVICE else -1)
        if before is RUNNING:
            self.stopped_round = self.clock.round
        if state is RUNNING or before is RUNNING:
            self.flip()
        if self.standby:
            self.standby.on_state_change(self, before)
        self.update_rates()

    def rates(self) -> tuple[float, float]:
        """The ageing rate and the hazard factor that the present state of the plant implies."""
        if self.state is OUT_OF_SERVICE:
            return 0.0, self.ageing.hazard_factor
        if self.state is not RUNNING:
            rate, factor = self.component.dormancy, 1.0
        elif self.sharing:
            rate, factor = self.sharing.rates()
        else:
            rate = factor = 1.0
        if self.condition:
            factor *= self.condition.hazard_factor()
        return 0.0 if self.history.monitor.ages_stopped else rate, factor

    def update_rates(self) -> None:
        rate, factor = self.rates()
        if rate != self.ageing.rate or factor != self.ageing.hazard_factor:
            self.ageing.set_rates(rate, factor)
            self.reschedule()

    def intensity(self) -> float:
        return self.ageing.intensity(*self.rates())

    def reschedule(self) -> None:
        """Make the processes that wait for this unit to reach some age work out their times again."""
        self._process.reschedule()
        for trigger in self.age_triggers:
            trigger.reschedule()

    def totals(self) -> list[float]:
        """In the order of `UnitTotal`."""
        return [self.failures, self.downtime.integral(), self.cost, self.outages, self.outage_time]
