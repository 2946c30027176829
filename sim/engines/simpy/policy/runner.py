"""Runs a policy within one history.

The policy has two turns in a round: after the scenario's tasks, for its timeouts, and at the very end, for the
plant's events.
"""

from __future__ import annotations

import traceback
from collections.abc import Callable, Generator
from typing import TYPE_CHECKING

import simpy

from sim.engines import steps
from sim.engines.histories import Event
from sim.engines.simpy.policy.definition import Policy, PolicyFailure
from sim.engines.simpy.policy.environment import PolicyEnvironment
from sim.engines.simpy.policy.observed import ObservedPlant
from sim.engines.simpy.policy.orders import ContinuedDraws, Order, OrderRegister
from sim.engines.simpy.policy.views import Operator
from sim.engines.simpy.timers import Timer
from sim.engines.states import KNOWN_FAILURE, NOT_DUE
from sim.model.errors import RamsimError, shown

if TYPE_CHECKING:
    from sim.engines.simpy.history import History
    from sim.engines.simpy.units import Unit
    from sim.model.jobs import Job, Test

_MOST_STEPS = 100_000  # in one turn, and 100 more for each unit
_FAILURES = (Event.FAILED, Event.FAILED_BY_SHOCK, Event.FAILED_TO_START)
_NOT_ABOUT_UNITS = (Event.ORDERED, Event.DELIVERED, Event.SHOCK)


class PolicyRunner:
    """Joins a policy to the plant: notifies it of events, gives it its turns and passes its orders on."""

    def __init__(self, history: History, policy: Policy, register: OrderRegister) -> None:
        self.history, self.plant_env, self.register = history, history.env, register
        self.environment = PolicyEnvironment(0.0)
        self.observed_plant = ObservedPlant(history)
        self._policy = policy
        self._draws = ContinuedDraws(history.draws)
        self._orders: dict[tuple[int, str], Order] = {}  # the latest of each name on each unit
        self._first_ranks: dict[str, int] = {}
        self._awaited_events: dict[tuple[str, int], simpy.Event] = {}
        self._awaited_changes: dict[tuple[object, object], tuple[Callable[[], object], simpy.Event]] = {}
        self._notifications: list[tuple[simpy.Event, str]] = []  # to be told at the end of the round
        self._scheduled = {0.0}
        self._will_report = False
        self.environment.process(self._begin())
        self._call_at(0.0, steps.POLICY, self._take_turn)
        self._report_later()

    def _begin(self) -> Generator[simpy.Event, object, None]:
        generator = self._policy.function(Operator(self))
        if not isinstance(generator, Generator):
            raise RamsimError(f"it returned {shown(generator)}; a policy is a generator function, so it must yield")
        self.environment.process(generator)
        yield from ()

    def next_event(self, kind: str, unit: int) -> simpy.Event:
        if (kind, unit) not in self._awaited_events:
            self._awaited_events[kind, unit] = self.environment.event()
        return self._awaited_events[kind, unit]

    def next_change(self, view: object, read: Callable[[], object]) -> simpy.Event:
        key = view, read()
        if key not in self._awaited_changes:
            self._awaited_changes[key] = read, self.environment.event()
        return self._awaited_changes[key][1]

    def order(self, unit: Unit, name: str, work: Job | Test) -> simpy.Event:
        task, over = self.register.task(name, work), self.environment.event()
        self.register.highest_costs[unit.index] = max(self.register.highest_costs[unit.index], task.job.cost)
        latest = self._orders.get((unit.index, name))
        if unit.health == KNOWN_FAILURE or (latest and latest.stage != NOT_DUE):
            return over.succeed("skipped")
        order = self._orders[unit.index, name] = Order(
            unit,
            task,
            self.register.positions[name],
            self._first_rank(name) + unit.index,
            self._draws,
            lambda outcome: self._notifications.append((over, outcome)),
        )
        order.fall_due()
        return over

    def _first_rank(self, name: str) -> int:
        """The rank of this name's order on the first unit.

        Orders rank after repairs and the scenario's tasks, and among themselves by the first use of their name.
        """
        if name not in self._first_ranks:
            plant = self.history.plant
            taken = sum(len(task.units) for task in plant.tasks)
            self._first_ranks[name] = taken + len(plant.units) * (1 + len(self._first_ranks))
        return self._first_ranks[name]

    def on_event(self, event: Event, subject: int, detail: int) -> None:
        """Take note of an entry of the log, which comes just before the change that it tells of."""
        self._report_later()
        if subject < 0 or event in _NOT_ABOUT_UNITS:
            return
        self.observed_plant.mark(subject)
        observed = self.observed_plant.units[subject]
        modes = observed.unit.component.modes
        if event is Event.FAILURE_FOUND or (event in _FAILURES and not modes[detail].hidden):
            self._announce("failed", subject, modes[detail].name)
        elif event is Event.REPAIR_ENDED and (repair := modes[detail].repair):
            observed.restore(repair, [detail])
            self._announce("repaired", subject, modes[detail].name)
        elif event is Event.TASK_ENDED and (task := observed.unit.backlog.under_way):
            observed.restore(task.spec, range(len(modes)))

    def _announce(self, kind: str, unit: int, mode: str) -> None:
        if awaited := self._awaited_events.pop((kind, unit), None):
            self._notifications.append((awaited, mode))

    def _call_at(self, time: float, step: int, action: Callable[[], None]) -> None:
        Timer(self.plant_env, step).at(time).callbacks.append(lambda _: action())

    def _report_later(self) -> None:
        if not self._will_report:
            self._will_report = True
            self._call_at(0.0, steps.REPORT, self._report)

    def _take_turn(self) -> None:
        self._scheduled = {time for time in self._scheduled if time > self.plant_env.instant_end}
        self.observed_plant.update()
        self._let_policy_act()

    def _report(self) -> None:
        self._will_report = False
        for observed in self.observed_plant.end_round():
            if observed.state == "starting":
                self._update_at(observed.unit.index, observed.ready_at)
        self._let_policy_act(self._notify_policy)

    def _update_at(self, unit: int, time: float) -> None:
        """Update the unit when its start ends. A start that only seems to happen leaves no entry in the log."""
        self._call_at(time, steps.ENDS, lambda: self.on_event(Event.RUNNING, unit, -1))

    def _notify_policy(self) -> None:
        for event, value in self._notifications:
            event.succeed(value)
        self._notifications.clear()
        for key in [key for key, (read, _) in self._awaited_changes.items() if read() != key[1]]:
            self._awaited_changes.pop(key)[1].succeed()

    def _let_policy_act(self, first: Callable[[], None] | None = None) -> None:
        plant_env, environment = self.plant_env, self.environment
        environment._now = plant_env.now
        try:
            if first:
                first()
            most_steps = _MOST_STEPS + 100 * len(self.history.units)
            environment._run_instant(plant_env.now, plant_env.instant_end, most_steps)
        except Exception as error:
            place = f"in history {self.history.number} at time {plant_env.now:g} {self.register.scope.time_unit}"
            failure = PolicyFailure(f"the policy {self._policy.name} failed {place}: {_described(error)}")
            failure.history = self.history.number
            raise failure from error
        if (time := environment.peek()) not in self._scheduled:
            self._scheduled.add(time)
            self._call_at(time, steps.POLICY, self._take_turn)


def _described(error: BaseException) -> str:
    """The error with the user's line that led to it."""
    text = str(error) if isinstance(error, RamsimError) else f"{type(error).__name__}: {error}"
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        if str(frame.f_globals.get("__name__")).partition(".")[0] not in ("sim", "simpy"):
            return f"{text} ({frame.f_code.co_filename}, line {line})"
    return text
