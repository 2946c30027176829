"""The life cycle that repairs, maintenance jobs and tests share. Its stages are in `sim.engines.states`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING

from sim.engines import steps
from sim.engines.histories import CrewTotal, Event, StoreTotal, SystemTotal, UnitTotal
from sim.engines.simpy.timers import ProcessSteps, Timer
from sim.engines.states import AWAITING_CREWS, AWAITING_SPARES, IN_PROGRESS, NO_WORK, NOT_DUE, OFFLINE_WORK, READY
from sim.model.plant import PlantJob

if TYPE_CHECKING:
    from sim.engines.simpy.queues import Request
    from sim.engines.simpy.rounds import RoundEnvironment
    from sim.engines.simpy.units import Unit


class Job(ABC):
    """One kind of job on one unit, which may be carried out again and again. `rank` settles ties in the queues."""

    cost_column: SystemTotal
    env: RoundEnvironment

    def __init__(self, unit: Unit, spec: PlantJob, rank: int, duration: Callable[[], float]) -> None:
        self.unit, self.spec, self.rank, self._duration = unit, spec, rank, duration
        self.env, self.log = unit.env, unit.log
        # Its claims: (store, items) and (crew, members).
        self.spares = [] if spec.store is None else [(unit.history.stores[spec.store], 1)]
        self.crews = [] if spec.crew is None else [(unit.history.crews[spec.crew], 1)]
        self.stage = NOT_DUE
        self._booked_until = 0.0
        self._end_timer = Timer(self.env, steps.ENDS, 2 * unit.index)
        self._spare_requests: list[Request] = []
        self._crew_request: Request | None = None

    def carry_out(self) -> ProcessSteps:
        """Take the job through its stages, as part of the process that calls this."""
        env, unit = self.env, self.unit
        if self.spares:
            self._enter(AWAITING_SPARES)
            self._spare_requests = [store.join(self, items) for store, items in self.spares]
            for request in self._spare_requests:  # noqa: UP028 (SimPy sends values, which a list cannot take)
                yield request
        if self.crews:
            self._enter(AWAITING_CREWS)
            self._crew_request = self.crews[0][0].queue.join(self)  # all its crews share that queue
            yield self._crew_request
        if not env.go_straight_to(steps.WORK):
            self._enter(READY)
            yield Timer(env, steps.WORK, unit.index).soon()

        self._enter(IN_PROGRESS)
        yield self._end_timer.at(self._start_work())

        self._finish()
        unit.work = NO_WORK
        self._end()
        unit.settle()

    def drop(self) -> None:
        """Give up a job that waits, in whatever stage. The caller interrupts the process that carries it out."""
        requests = self._spare_requests
        self._finish()
        for request in requests:
            request.resource.withdraw(request)

    def book_time(self) -> None:
        """Add the time since the last booking to the totals that the present stage counts in."""
        time = self.env.counted_time - self._booked_until
        if not time:
            return
        self._booked_until = self.env.counted_time
        if self.stage == AWAITING_SPARES:
            for (store, _), request in zip(self.spares, self._spare_requests, strict=True):
                if not request.triggered:
                    store.totals[StoreTotal.WAITING_TIME] += time
        elif self.stage == AWAITING_CREWS:
            for crew, _ in self.crews:
                crew.totals[CrewTotal.WAITING_TIME] += time
        elif self.stage == IN_PROGRESS:
            for crew, members in self.crews:
                crew.totals[CrewTotal.BUSY_TIME] += members * time

    def _enter(self, stage: int) -> None:
        if self.spares or self.crews:
            self.book_time()
        self.stage = stage

    def _start_work(self) -> float:
        """Pay for the work and begin it. Return when it will end."""
        env, unit = self.env, self.unit
        end = env.now + self._duration()
        if self.spec.cost and env.counting:
            unit.totals[UnitTotal.COST] += self.spec.cost
            unit.history.totals[self.cost_column] += self.spec.cost
        unit.active_round = env.round
        self._begin(takes_time=end > env.instant_end)
        unit.history.hooks.on_work_started(unit, end)
        return end

    def _finish(self) -> None:
        """Leave the present stage and let go of the crews."""
        self._enter(NOT_DUE)
        if self._crew_request:
            self._crew_request.resource.withdraw(self._crew_request)
        self._spare_requests, self._crew_request = [], None

    @abstractmethod
    def _begin(self, takes_time: bool) -> None:
        """Log the start of the work, and put the unit under it."""

    @abstractmethod
    def _end(self) -> None:
        """Log the end of the work, and apply its effect to the unit."""


class Repair(Job):
    """The corrective job for one failure mode of one unit."""

    cost_column = SystemTotal.REPAIR_COST

    def __init__(self, unit: Unit, spec: PlantJob, mode: int) -> None:
        duration = unit.history.draws.durations(spec.time, unit.name, "repair", unit.component.modes[mode].name)
        super().__init__(unit, spec, unit.index, duration)
        self._mode = mode

    def _begin(self, takes_time: bool) -> None:
        self.log.record(Event.REPAIR_STARTED, self.unit.index, self._mode)
        self.unit.work = OFFLINE_WORK  # it is failed, so there is nothing to settle

    def _end(self) -> None:
        unit = self.unit
        self.log.record(Event.REPAIR_ENDED, unit.index, self._mode)
        unit.restore(self.spec, [unit.ageing.modes[self._mode]], fixes=True)
