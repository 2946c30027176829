"""A unit: it ages, fails and is repaired, while tasks, shocks and its standby block interrupt it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

import simpy

from sim.engines.histories import Event
from sim.engines.simpy.core.clock import Sleeper, Step, Steps
from sim.engines.simpy.core.diagram import Node
from sim.engines.simpy.core.statistics import Level
from sim.engines.simpy.processes.ageing import Ageing, Mode
from sim.engines.simpy.processes.jobs import Backlog, Repair
from sim.model.plant import PlantJob, PlantUnit
from sim.sampling.wear import MINIMAL, NEW

if TYPE_CHECKING:
    from sim.engines.simpy.history import History
    from sim.engines.simpy.processes.conditions import Condition
    from sim.engines.simpy.processes.redundancy import LoadSharing, Standby
    from sim.engines.simpy.processes.tasks import AgeTrigger

RUNNING: Final = "running"
IDLE: Final = "idle"
STARTING: Final = "starting"
OUT: Final = "out of service"  # failed or being worked on


class Unit(Node):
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
        self.stopped_in = self.taken_in = self.active_in = -1

        self.failures = self.events = 0
        self.cost = self.outages = self.outage_time = 0.0
        self.downtime = Level(self.clock)

        self._life = Sleeper(self.clock, self._live())
        if idle:
            self.log.note(Event.IDLE, index)

    def _modes(self) -> list[Mode]:
        draws, age = self.history.draws, self.component.age
        return [
            Mode(index, draws.laws.of(mode.life), mode.hidden, age, draws.uniforms(self.name, "life", mode.name))
            for index, mode in enumerate(self.component.modes)
        ]

    def _live(self) -> Steps:
        self.ageing.begin(*self.pace())
        while True:
            if self.failure and self.known_failed:
                repair = self._repairs[self.failure.index]
                if repair is None:
                    return
                yield from repair.carry_out()
            try:
                self._life.asleep = True
                yield self.clock.at(self.ageing.failure_time(), Step.FAILURES, self.index)
            except simpy.Interrupt:
                continue  # its hazard has changed, or it has failed in some other way
            self._life.asleep = False
            self.fail(self.ageing.wear_out(), Event.FAILED)

    def fail(self, mode: Mode, how: Event) -> None:
        self.log.note(how, self.index, mode.index)
        self.failure, self.active_in = mode, self.clock.round
        self.failures += self.clock.counts
        self.enter(OUT)
        self.history.judge.hear_of_failure(mode.hidden)
        if mode.hidden:
            self.replan()
        else:
            self.reveal_failure()

    def reveal_failure(self) -> None:
        self.known_failed = True
        if self.backlog.waiting:
            self.backlog.drop()
        self.replan()

    def stop_for_task(self) -> None:
        if self.state is RUNNING:
            self.taken_in = self.clock.round
        if self.state is not OUT:
            self.log.note(Event.STOPPED, self.index)
            self.enter(OUT)

    def restore(self, job: PlantJob, modes: list[Mode], fixes: bool) -> None:
        """Apply a finished job to these modes. If it `fixes`, the unit is no longer failed."""
        if fixes:
            self.failure, self.known_failed = None, False
        for mode in modes:
            mode.restore(job, self.ageing.factor, mode is self.failure)
        if self.age_triggers and job.restores != MINIMAL and modes[0].index == 0:
            for trigger in self.age_triggers:
                trigger.count_afresh()
        if self.condition and job.restores == NEW:
            self.condition.move_to(0)

    def return_to_service(self) -> None:
        if self.standby:
            self.log.note(Event.IDLE, self.index)
            self.enter(IDLE)
        else:
            self.run()
        if self.age_triggers:
            self.replan()  # even a unit that does not age may be overdue

    def run(self) -> None:
        self.log.note(Event.RUNNING, self.index)
        self.enter(RUNNING)

    def enter(self, state: str) -> None:
        before, self.state = self.state, state
        if state is OUT or before is OUT:
            self.events += 1
            self.downtime.add(1 if state is OUT else -1)
        if before is RUNNING:
            self.stopped_in = self.clock.round
        if state is RUNNING or before is RUNNING:
            self.flip()
        if self.standby:
            self.standby.hear_of_change(self, before)
        self.adjust_pace()

    def pace(self) -> tuple[float, float]:
        """The ageing speed and the hazard factor that the present state of the plant implies."""
        if self.state is OUT:
            return 0.0, self.ageing.factor
        if self.state is not RUNNING:
            speed, factor = self.component.dormancy, 1.0
        elif self.sharing:
            speed, factor = self.sharing.pace()
        else:
            speed = factor = 1.0
        if self.condition:
            factor *= self.condition.factor()
        return 0.0 if self.history.judge.ages_stopped else speed, factor

    def adjust_pace(self) -> None:
        speed, factor = self.pace()
        if speed != self.ageing.speed or factor != self.ageing.factor:
            self.ageing.set_pace(speed, factor)
            self.replan()

    def intensity(self) -> float:
        speed, factor = self.pace()
        return self.ageing.hazard() * speed * factor if speed > 0 else 0.0

    def replan(self) -> None:
        """Interrupt the processes that are waiting for this unit to reach some age."""
        self._life.disturb()
        for trigger in self.age_triggers:
            trigger.disturb()

    def totals(self) -> list[float]:
        """In the order of `UnitTotal`."""
        return [self.failures, self.downtime.integral(), self.cost, self.outages, self.outage_time]
