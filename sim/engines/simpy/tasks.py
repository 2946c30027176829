"""The processes that make maintenance tasks fall due: on a schedule, by age, and on a failure of the system."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import count
from typing import TYPE_CHECKING

import simpy

from sim.engines.simpy.jobs import Task
from sim.engines.simpy.rounds import Clock, ProcessSteps, Reschedulable, Step
from sim.model.plant import PlantTask

if TYPE_CHECKING:
    from sim.engines.simpy.history import History


def plan_maintenance(history: History) -> None:
    clock = history.clock
    ranks = count(len(history.units))  # a repair has its unit's rank, so repairs come first
    for index, spec in enumerate(history.plant.tasks):
        tasks = [Task(history.units[unit], spec, index, next(ranks), history.draws) for unit in spec.units]
        if not tasks:
            continue
        if spec.at_age is not None:
            for task in tasks:
                task.age_trigger = AgeTrigger(task, spec.at_age)
                task.unit.age_triggers.append(task.age_trigger)
        elif spec.on_system_failure:
            clock.process(_take_opportunities(history, tasks))
        else:
            clock.process(_follow_schedule(clock, _due_times(spec), tasks))


def _due_times(spec: PlantTask) -> Iterable[float]:
    if spec.every is None or spec.first is None:
        return spec.at
    return (spec.first + period * spec.every for period in count())  # adding the periods up would drift


def _follow_schedule(clock: Clock, times: Iterable[float], tasks: list[Task]) -> ProcessSteps:
    for time in times:
        yield clock.at(time, Step.TASKS, tasks[0].rank)
        for task in tasks:
            task.fall_due()


def _take_opportunities(history: History, tasks: list[Task]) -> ProcessSteps:
    while True:
        yield history.monitor.opportunity
        chosen = [task for task in tasks if not task.unit.known_failed]
        yield history.clock.turn(Step.TASKS, tasks[0].rank)
        for task in chosen:
            task.fall_due()


class AgeTrigger(Reschedulable):
    """Makes a task fall due each time that the first mode of its unit has gained so much age."""

    def __init__(self, task: Task, gain: float) -> None:
        super().__init__(task.clock, self._watch())
        self._task, self._ageing = task, task.unit.ageing
        self._gain = self._due_age = gain

    def restart_count(self) -> None:
        self._due_age = self._ageing.age() + self._gain
        self.reschedule()

    def _watch(self) -> ProcessSteps:
        while True:
            try:
                self.is_waiting = True
                yield self._task.clock.at(self._due_time(), Step.TASKS, self._task.rank)
            except simpy.Interrupt:
                continue
            self.is_waiting = False
            self._task.fall_due()

    def _due_time(self) -> float:
        if self._task.is_skipped():
            return math.inf
        if self._ageing.has_reached(self._due_age):
            return self._task.clock.now
        return self._ageing.time_of(self._due_age, self._ageing.modes[0])
