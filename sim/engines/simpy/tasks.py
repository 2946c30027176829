"""Maintenance tasks, and the processes that make them fall due: on a schedule, by age, and on a system failure."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from typing import TYPE_CHECKING

import simpy

from sim.engines import steps
from sim.engines.histories import Event, SystemTotal
from sim.engines.limits import INSTANT
from sim.engines.simpy.draws import Draws
from sim.engines.simpy.jobs import Job
from sim.engines.simpy.rounds import RoundEnvironment
from sim.engines.simpy.timers import ProcessSteps, Timer
from sim.engines.states import BEHIND_OTHERS, HIDDEN_FAILURE, KNOWN_FAILURE, NOT_DUE, OFFLINE_WORK, ONLINE_WORK
from sim.model.plant import PlantTask
from sim.sampling.wear import NEW

if TYPE_CHECKING:
    from sim.engines.simpy.history import History
    from sim.engines.simpy.units import Unit


class Task(Job):
    """One entry of `maintenance`, as it applies to one unit."""

    cost_column = SystemTotal.TASK_COST

    def __init__(self, unit: Unit, task: PlantTask, index: int, rank: int, draws: Draws) -> None:
        super().__init__(unit, task.job, rank, draws.durations(task.job.time, unit.name, "task time", task.name))
        self.task, self.index = task, index
        self._age_trigger = None if task.at_age is None else AgeTrigger(self, task.at_age)
        self._finds_failure = draws.chances(task.finds, unit.name, "task finds", task.name)

    def is_skipped(self) -> bool:
        return self.stage != NOT_DUE or self.unit.health == KNOWN_FAILURE

    def fall_due(self) -> None:
        if self.is_skipped():
            return
        if self._conditions_hold():
            self.log.record(Event.TASK_DUE, self.unit.index, self.index)
            self._enter(BEHIND_OTHERS)
            self.unit.backlog.add(self)
        elif self._age_trigger:
            self._age_trigger.restart_count()

    def drop(self) -> None:
        self.log.record(Event.TASK_DROPPED, self.unit.index, self.index)
        super().drop()

    def _conditions_hold(self) -> bool:
        task, unit = self.task, self.unit
        state = unit.condition.state if unit.condition else 0
        return (
            (task.if_state_above is None or state >= task.if_state_above)
            and (task.if_age_above is None or unit.ageing.has_reached(task.if_age_above))
            and (task.if_hazard_above is None or unit.intensity() >= task.if_hazard_above * (1 - INSTANT))
        )

    def _begin(self, takes_time: bool) -> None:
        unit = self.unit
        self.log.record(Event.TASK_STARTED, unit.index, self.index)
        unit.history.totals[SystemTotal.TASKS] += self.env.counting
        unit.backlog.start_first()
        unit.work = OFFLINE_WORK if takes_time or not self.task.is_test else ONLINE_WORK
        if unit.work == OFFLINE_WORK and unit.in_service:
            self.log.record(Event.STOPPED, unit.index)
            unit.settle()
        if self._age_trigger:
            self._age_trigger.restart_count()

    def _end(self) -> None:
        unit = self.unit
        self.log.record(Event.TASK_ENDED, unit.index, self.index)
        if not self.task.is_test:
            unit.restore(self.spec, unit.ageing.modes, fixes=self.spec.restores == NEW)
        elif unit.failed_mode and unit.health == HIDDEN_FAILURE and self._finds_failure():
            self.log.record(Event.FAILURE_FOUND, unit.index, unit.failed_mode.index)
            unit.reveal_failure()


class Backlog:
    """The tasks that have fallen due on one unit. A process works through them for as long as there are any."""

    def __init__(self, env: RoundEnvironment) -> None:
        self.waiting: list[Task] = []
        self.under_way: Task | None = None
        self._env = env
        self._process: simpy.Process | None = None

    def add(self, task: Task) -> None:
        self.waiting.append(task)
        if self._process is None:
            self._process = self._env.process(self._work_through())

    def start_first(self) -> None:
        self.under_way = self.waiting.pop(0)

    def drop(self) -> None:
        for task in self.waiting:
            task.drop()
        self.waiting.clear()
        if self._process and not self.under_way:
            self._process.interrupt()
            self._process = None

    def _work_through(self) -> ProcessSteps:
        try:
            while self.waiting:
                yield from self.waiting[0].carry_out()
                self.under_way = None
        except simpy.Interrupt:
            return  # the unit has failed, and the task that was queueing is dropped
        self._process = None


def plan_maintenance(history: History) -> None:
    ranks = count(len(history.units))  # a repair has its unit's rank, so repairs come first
    for index, spec in enumerate(history.plant.tasks):
        tasks = [Task(history.units[unit], spec, index, next(ranks), history.draws) for unit in spec.units]
        if tasks and spec.at_age is None:
            trigger = _take_opportunities if spec.on_system_failure else _follow_schedule
            history.env.process(trigger(tasks, Timer(history.env, steps.TASKS, tasks[0].rank)))


def _due_times(spec: PlantTask) -> Iterable[float]:
    if spec.every is None or spec.first is None:
        return spec.at
    return (spec.first + period * spec.every for period in count())  # adding the periods up would drift


def _follow_schedule(tasks: list[Task], timer: Timer) -> ProcessSteps:
    for time in _due_times(tasks[0].task):
        yield timer.at(time)
        for task in tasks:
            task.fall_due()


def _take_opportunities(tasks: list[Task], timer: Timer) -> ProcessSteps:
    while True:
        yield tasks[0].unit.history.monitor.opportunity
        chosen = [task for task in tasks if task.unit.health != KNOWN_FAILURE]
        yield timer.soon()
        for task in chosen:
            task.fall_due()


class AgeTrigger:
    """Makes a task fall due each time that the first mode of its unit has gained so much age."""

    def __init__(self, task: Task, gain: float) -> None:
        self._task, self._ageing = task, task.unit.ageing
        self._gain = self._due_age = gain
        self._timer = Timer(task.env, steps.TASKS, task.rank)
        task.unit.age_triggers.append(self)
        task.env.process(self._watch())

    def restart_count(self) -> None:
        self._due_age = self._ageing.age() + self._gain

    def set_timer(self) -> None:
        ageing = self._ageing
        if self._task.is_skipped():
            self._timer.cancel()
        elif ageing.has_reached(self._due_age):
            self._timer.soon()  # even a unit that does not age may be overdue
        else:
            ageing.clock.set_timer(self._timer, ageing.reading_at(self._due_age, ageing.modes[0]))

    def _watch(self) -> ProcessSteps:
        while True:
            self.set_timer()
            yield self._timer
            self._task.fall_due()
