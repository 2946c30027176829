"""A unit: it ages, fails and is repaired, while tasks, shocks and its standby block act on it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import simpy

from sim.engines import steps
from sim.engines.histories import Event, UnitTotal
from sim.engines.simpy.ageing import Ageing, Mode
from sim.engines.simpy.clocks import Clock
from sim.engines.simpy.jobs import Repair
from sim.engines.simpy.structure import Node
from sim.engines.simpy.tasks import AgeTrigger, Backlog
from sim.engines.simpy.timers import ProcessSteps, Timer
from sim.engines.simpy.totals import new_totals
from sim.engines.states import HIDDEN_FAILURE, IDLE, KNOWN_FAILURE, NO_WORK, OFFLINE_WORK, RUNNING, SOUND
from sim.model.plant import PlantJob, PlantUnit
from sim.sampling.wear import MINIMAL, NEW

if TYPE_CHECKING:
    from sim.engines.simpy.conditions import Condition
    from sim.engines.simpy.history import History
    from sim.engines.simpy.load_sharing import LoadSharing
    from sim.engines.simpy.standby import Standby

_FAILURES, _DOWNTIME = UnitTotal.FAILURES, UnitTotal.DOWNTIME  # an enumeration is slow to look up


class Unit(Node):
    """One unit of the plant, with its state, its ages and the process that fails and repairs it.

    Its state is `health`, `work` and `duty`. Whoever changes one of them then calls `settle`, which derives the rest.
    """

    def __init__(self, history: History, index: int, spec: PlantUnit, idle: bool) -> None:
        super().__init__(up=not idle)
        self.history, self.env, self.log = history, history.env, history.log
        self.index, self.name, self.component = index, spec.name, spec.component
        self.health, self.work, self.duty = SOUND, NO_WORK, IDLE if idle else RUNNING
        self.failed_mode: Mode | None = None
        self.in_service = True
        self.ready_at = 0.0  # when its latest start ends
        self.ageing = Ageing(self.env, self._modes())
        self.backlog = Backlog(self.env)
        modes = enumerate(spec.component.modes)
        self._repairs = {position: Repair(self, mode.repair, position) for position, mode in modes if mode.repair}

        # What the rest of the plant attaches to it.
        self.standby: Standby | None = None
        self.sharing: LoadSharing | None = None
        self.condition: Condition | None = None
        self.age_triggers: list[AgeTrigger] = []

        self.totals = new_totals(UnitTotal)
        self.events = 0
        self.active_round = -1  # the latest in which it failed or work on it started
        self._down_since = 0.0

        self._failure_timer = Timer(self.env, steps.FAILURES, index)
        self._process = self.env.process(self._life_cycle())
        if idle:
            self.log.record(Event.IDLE, index)

    def _modes(self) -> list[Mode]:
        draws, age = self.history.draws, self.component.age
        return [
            Mode(index, draws.numeric(mode.life), mode.hidden, age, draws.uniforms(self.name, "life", mode.name))
            for index, mode in enumerate(self.component.modes)
        ]

    def _life_cycle(self) -> ProcessSteps:
        self.ageing.begin_lives(self._rates()[2])
        self.update_ageing()
        while True:
            try:
                yield self._failure_timer
                self.fail(self.ageing.wear_out(), Event.FAILED)
            except simpy.Interrupt:
                pass  # a shock or a start has failed it, or a test has found it failed
            if self.health == KNOWN_FAILURE and self.failed_mode and self.failed_mode.index in self._repairs:
                yield from self._repairs[self.failed_mode.index].carry_out()

    def fail(self, mode: Mode, how: Event) -> None:
        self.log.record(how, self.index, mode.index)
        self.health, self.failed_mode, self.active_round = HIDDEN_FAILURE, mode, self.env.round
        self.totals[_FAILURES] += self.env.counting
        self.history.monitor.on_failure(mode.hidden)
        if not mode.hidden:
            self.reveal_failure()
        self.settle()

    def reveal_failure(self) -> None:
        self.health = KNOWN_FAILURE
        if self.backlog.waiting:
            self.backlog.drop()
        if self.env.active_process is not self._process:
            self._process.interrupt()

    def restore(self, job: PlantJob, modes: list[Mode], fixes: bool) -> None:
        """Apply a finished job to these modes. If it `fixes`, the unit is no longer failed."""
        if fixes:
            self.health, self.failed_mode = SOUND, None
        for mode in modes:
            mode.restore(job, self.ageing.hazard_factor, mode is self.failed_mode)
        if self.age_triggers and job.restores != MINIMAL and modes[0].index == 0:
            for trigger in self.age_triggers:
                trigger.restart_count()
        if self.condition and job.restores == NEW:
            self.condition.move_to(0)

    def settle(self) -> None:
        """Derive all that follows from the state, in order of dependence: service, duty, diagram, ageing, timers."""
        if self.in_service != (self.health == SOUND and self.work != OFFLINE_WORK):
            self._change_service()
        if self.standby:
            self.standby.on_settled(self)
        stopped = self.up and self.duty != RUNNING
        if stopped:
            self.flip()
        elif self.duty == RUNNING and not self.up:
            self.log.record(Event.RUNNING, self.index)
            self.flip()
        self.history.monitor.on_settled(self, stopped)
        self.update_ageing()

    def _change_service(self) -> None:
        self.in_service = not self.in_service
        self.events += 1
        if not self.in_service:
            self.duty, self._down_since = IDLE, self.env.counted_time
            return
        self.totals[_DOWNTIME] += self.env.counted_time - self._down_since
        if self.standby:
            self.log.record(Event.IDLE, self.index)
        else:
            self.duty = RUNNING

    def _rates(self) -> tuple[Clock, float, float]:
        """The clock on which it ages in its present state, its ageing rate on that clock, and its hazard factor."""
        if not self.in_service:
            return self.ageing.clock, 0.0, self.ageing.hazard_factor
        if not self.up:
            clock, rate, factor = self.history.clock, self.component.dormancy, 1.0
        elif self.sharing:
            clock, (rate, factor) = self.sharing.clock, self.sharing.unit_rates()
        else:
            clock, rate, factor = self.history.clock, 1.0, 1.0
        return clock, rate, factor * self.condition.hazard_factor if self.condition else factor

    def update_ageing(self) -> None:
        """Let it age as its state, load and condition now imply, and set the timers that wait for its ages."""
        ageing = self.ageing
        clock, rate, factor = self._rates()
        if rate != ageing.rate or factor != ageing.hazard_factor or clock is not ageing.clock:
            ageing.set_rates(clock, rate, factor)
            clock.set_timer(self._failure_timer, ageing.failure_reading)
        for trigger in self.age_triggers:
            trigger.set_timer()

    def intensity(self) -> float:
        """Its failure intensity, under the present load: a block's clock follows that only at the end of the round."""
        _, rate, factor = self._rates()
        if self.up and self.sharing:
            rate = self.sharing.rates()[0]
        return self.ageing.intensity(rate * self.history.clock.overall_speed, factor)

    def book_time(self) -> None:
        """Bring its downtime, and the times of its jobs, up to the present."""
        if not self.in_service:
            self.totals[_DOWNTIME] += self.env.counted_time - self._down_since
            self._down_since = self.env.counted_time
        for job in (*self._repairs.values(), *self.backlog.waiting, self.backlog.under_way):
            if job:
                job.book_time()
