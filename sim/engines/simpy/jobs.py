"""Repairs, maintenance jobs and tests: each queues for its spare, then for its crew, and is then worked on."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING

import simpy

from sim.engines.histories import Event
from sim.engines.limits import INSTANT
from sim.engines.simpy.rounds import Clock, ProcessSteps, Step
from sim.model.plant import PlantJob, PlantTask
from sim.sampling.wear import NEW

if TYPE_CHECKING:
    from simpy.resources.resource import PriorityRequest

    from sim.engines.simpy.draws import Draws
    from sim.engines.simpy.stores import SpareRequest
    from sim.engines.simpy.tasks import AgeTrigger
    from sim.engines.simpy.units import Unit


class Job(ABC):
    """One kind of job on one unit, which may be carried out again and again. `rank` settles ties in the queues."""

    def __init__(self, unit: Unit, spec: PlantJob, rank: int, duration: Callable[[], float]) -> None:
        self.unit, self.spec, self.rank = unit, spec, rank
        self.clock, self.log = unit.clock, unit.log
        self._duration = duration
        self._store = None if spec.store is None else unit.history.stores[spec.store]
        self._crew = None if spec.crew is None else unit.history.crews[spec.crew]
        self._spare_request: SpareRequest | None = None
        self._crew_request: PriorityRequest | None = None

    def carry_out(self) -> ProcessSteps:
        clock, unit = self.clock, self.unit
        if self._store:
            self._spare_request = self._store.enqueue(self.spec.priority, self.rank, unit.index)
            yield self._spare_request
        if self._crew:
            self._crew_request = self._crew.enqueue(self.spec.priority, self.rank)
            yield self._crew_request
        if not clock.go_straight_to(Step.WORK):
            yield clock.turn(Step.WORK, unit.index)

        end = clock.now + self._duration()
        cost = self.spec.cost if clock.counting else 0.0
        unit.cost += cost
        unit.active_round = clock.round
        self._begin(cost, end > clock.instant_end)
        if unit.history.controls:
            unit.history.controls.on_work_started(unit, end)
        yield clock.at(end, Step.ENDS, 2 * unit.index)

        if self._crew and self._crew_request:
            self._crew.finish(self._crew_request)
        self._spare_request = self._crew_request = None
        self._end()

    def withdraw(self) -> None:
        """Leave the queues before work has started."""
        if self._crew and self._crew_request:
            self._crew.withdraw(self._crew_request)
        if self._store and self._spare_request:
            self._store.withdraw(self._spare_request)
        self._spare_request = self._crew_request = None

    @abstractmethod
    def _begin(self, cost: float, takes_time: bool) -> None: ...

    @abstractmethod
    def _end(self) -> None: ...


class Repair(Job):
    """The corrective job for one failure mode of one unit."""

    def __init__(self, unit: Unit, spec: PlantJob, mode: int) -> None:
        duration = unit.history.draws.durations(spec.time, unit.name, "repair", unit.component.modes[mode].name)
        super().__init__(unit, spec, unit.index, duration)
        self._mode = mode

    def _begin(self, cost: float, takes_time: bool) -> None:
        self.log.record(Event.REPAIR_STARTED, self.unit.index, self._mode)
        self.unit.history.repair_cost += cost

    def _end(self) -> None:
        unit = self.unit
        self.log.record(Event.REPAIR_ENDED, unit.index, self._mode)
        unit.restore(self.spec, [unit.ageing.modes[self._mode]], fixes=True)
        unit.return_to_service()


class Task(Job):
    """One entry of `maintenance`, as it applies to one unit."""

    def __init__(self, unit: Unit, task: PlantTask, index: int, rank: int, draws: Draws) -> None:
        super().__init__(unit, task.job, rank, draws.durations(task.job.time, unit.name, "task time", task.name))
        self.task, self.index = task, index
        self.pending = False  # waiting or under way
        self.age_trigger: AgeTrigger | None = None
        self._finds_failure = draws.chances(task.finds, unit.name, "task finds", task.name)
        self.stops_unit = False

    def is_skipped(self) -> bool:
        return self.pending or self.unit.known_failed

    def fall_due(self) -> None:
        if self.is_skipped():
            return
        if self._conditions_hold():
            self.log.record(Event.TASK_DUE, self.unit.index, self.index)
            self.pending = True
            self.unit.backlog.add(self)
        elif self.age_trigger:
            self.age_trigger.restart_count()

    def drop(self) -> None:
        self.log.record(Event.TASK_DROPPED, self.unit.index, self.index)
        self.pending = False
        self.withdraw()

    def _conditions_hold(self) -> bool:
        task, unit = self.task, self.unit
        state = unit.condition.state if unit.condition else 0
        return (
            (task.if_state_above is None or state >= task.if_state_above)
            and (task.if_age_above is None or unit.ageing.has_reached(task.if_age_above))
            and (task.if_hazard_above is None or unit.intensity() >= task.if_hazard_above * (1 - INSTANT))
        )

    def _begin(self, cost: float, takes_time: bool) -> None:
        unit = self.unit
        self.log.record(Event.TASK_STARTED, unit.index, self.index)
        unit.history.task_cost += cost
        unit.history.tasks_started += self.clock.counting
        unit.backlog.start_first()
        self.stops_unit = takes_time or not self.task.is_test
        if self.stops_unit:
            unit.stop_for_task()
        if self.age_trigger:
            self.age_trigger.restart_count()

    def _end(self) -> None:
        unit = self.unit
        self.log.record(Event.TASK_ENDED, unit.index, self.index)
        self.pending = False
        if not self.task.is_test:
            unit.restore(self.spec, unit.ageing.modes, fixes=self.spec.restores == NEW)
        elif unit.failure and not unit.known_failed and self._finds_failure():
            self.log.record(Event.FAILURE_FOUND, unit.index, unit.failure.index)
            unit.reveal_failure()
        if self.stops_unit and not unit.failure:
            unit.return_to_service()
        if self.age_trigger:
            self.age_trigger.reschedule()


class Backlog:
    """The tasks that have fallen due on one unit. A process works through them for as long as there are any."""

    def __init__(self, clock: Clock) -> None:
        self.waiting: list[Task] = []
        self._clock = clock
        self._process: simpy.Process | None = None
        self.under_way: Task | None = None

    def add(self, task: Task) -> None:
        self.waiting.append(task)
        if self._process is None:
            self._process = self._clock.process(self._work_through())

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
