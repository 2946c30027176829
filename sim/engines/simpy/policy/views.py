"""What a policy is given: the public face of the plant. See docs/policies.md."""

from __future__ import annotations

from collections.abc import Generator, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import simpy

from sim.model.errors import RamsimError, unknown
from sim.model.values import TIME

if TYPE_CHECKING:
    from sim.engines.simpy.policy.observed import Appearance, State
    from sim.engines.simpy.policy.runner import Supervisor
    from sim.engines.simpy.processes.crews import Crew
    from sim.engines.simpy.processes.stores import Store
    from sim.model.jobs import Job, Test


View = TypeVar("View")


class UnknownName(RamsimError, KeyError):
    def __str__(self) -> str:
        return str(self.args[0])  # a KeyError would put it in quotes


class _ByName(dict[str, View]):
    def __init__(self, kind: str, views: Mapping[str, View]) -> None:
        super().__init__(views)
        self._kind = kind

    def __missing__(self, name: str) -> View:
        raise UnknownName(unknown(self._kind, name, self))


class Operator:
    """The plant as its operator knows it, within one history. A policy is a generator function that takes one.

    Times and rates that it returns are in the scenario's time unit.
    """

    def __init__(self, supervisor: Supervisor) -> None:
        self._supervisor = supervisor
        history = supervisor.history
        units = supervisor.appearances.units
        self._units = _ByName("unit", {each.unit.name: UnitView(supervisor, each) for each in units})
        crews = zip(history.plant.crews, history.crews, strict=True)
        self._crews = _ByName("crew", {spec.name: CrewView(supervisor, crew) for spec, crew in crews})
        stores = zip(history.plant.stores, history.stores, strict=True)
        self._stores = _ByName("store", {spec.name: StoreView(supervisor, store) for spec, store in stores})

    @property
    def units(self) -> Mapping[str, UnitView]:
        """By name, such as "pump.1", in file order."""
        return MappingProxyType(self._units)

    @property
    def crews(self) -> Mapping[str, CrewView]:
        return MappingProxyType(self._crews)

    @property
    def stores(self) -> Mapping[str, StoreView]:
        return MappingProxyType(self._stores)

    @property
    def now(self) -> float:
        return self._supervisor.clock.now

    @property
    def up(self) -> bool:
        """Whether the system is up, as far as is known."""
        return self._supervisor.appearances.up

    @property
    def env(self) -> simpy.Environment:
        """The policy's own SimPy environment, for `any_of`, `all_of`, events and resources."""
        return self._supervisor.desk

    @cached_property
    def random(self) -> np.random.Generator:
        """The policy's own random numbers, which depend on the seed and the history alone."""
        uniform = self._supervisor.history.draws.uniforms("", "policy")
        return np.random.default_rng([int(uniform() * 2**52) for _ in range(2)])

    def time(self, value: float | str) -> float:
        """A time such as "2 wk" or "$interval / 2", as a number."""
        try:
            return float(TIME.read(value, self._supervisor.book.scope))
        except ValueError as error:
            raise RamsimError(str(error)) from None

    def timeout(self, delay: float | str) -> simpy.Event:
        """An event that happens after this time."""
        return self.env.timeout(self.time(delay))

    def process(self, generator: Generator[simpy.Event, Any, Any]) -> simpy.Process:
        """Start another process."""
        return self.env.process(generator)

    def changed(self) -> simpy.Event:
        """The next change of `up`."""
        return self._supervisor.next_change(self, lambda: self.up)


class UnitView:
    """One unit. With a hidden failure, it looks as it would have without."""

    def __init__(self, supervisor: Supervisor, appearance: Appearance) -> None:
        self._supervisor, self._appearance, self._unit = supervisor, appearance, appearance.unit

    def __repr__(self) -> str:
        return f"<Unit {self.name!r}: {self.state}, age {self.age:g}>"

    @property
    def name(self) -> str:
        return self._unit.name

    @property
    def component(self) -> str:
        return self._unit.component.name

    @property
    def state(self) -> State:
        """One of running, idle, starting, failed (until its repair ends) and maintenance (stopped by a job or test)."""
        return self._appearance.state

    @property
    def age(self) -> float:
        """The age of its first failure mode."""
        return self._appearance.ageing.age()

    @property
    def condition(self) -> int | None:
        """The state of its condition, if it has one."""
        return self._unit.condition.state if self._unit.condition else None

    @property
    def hazard(self) -> float:
        """Its failure intensity over all modes, with load and condition; 0 while it does not age."""
        if any(mode.life.is_discrete for mode in self._unit.component.modes):
            raise RamsimError(f"{self.name!r} has a fixed or empirical life, which has no hazard; use its age")
        speed, factor = self._appearance.pace()
        return self._appearance.ageing.hazard() * speed * factor if speed > 0 else 0.0

    def failed(self) -> simpy.Event:
        """The next time that a failure becomes known. The event's value is the mode's name."""
        return self._supervisor.next_news("failed", self._unit.index)

    def repaired(self) -> simpy.Event:
        """The end of its next repair. The event's value is the mode's name."""
        return self._supervisor.next_news("repaired", self._unit.index)

    def changed(self) -> simpy.Event:
        """The next change of `state` or `condition`."""
        return self._supervisor.next_change(self, lambda: (self.state, self.condition))

    def order(self, name: str, work: Job | Test) -> simpy.Event:
        """Make a job or test fall due now, under this name in the event log.

        The event happens when it is over, with the value "done"; "found" if it is a test that found a failure;
        "dropped" if the unit failed while it waited; or at once "skipped", if the unit is known to be failed or an
        order of this name is still waiting or under way on it.
        """
        return self._supervisor.order(self._unit, name, work)


class CrewView:
    def __init__(self, supervisor: Supervisor, crew: Crew) -> None:
        self._supervisor, self._crew = supervisor, crew

    @property
    def size(self) -> int:
        return int(self._crew.capacity)

    @property
    def busy(self) -> int:
        """Jobs under way."""
        return self._crew.count

    @property
    def waiting(self) -> int:
        """Jobs in its queue."""
        return len(self._crew.queue)

    def changed(self) -> simpy.Event:
        """The next change of `busy` or `waiting`."""
        return self._supervisor.next_change(self, lambda: (self.busy, self.waiting))


class StoreView:
    def __init__(self, supervisor: Supervisor, store: Store) -> None:
        self._supervisor, self._store = supervisor, store

    @property
    def stock(self) -> int:
        """Spares on hand."""
        return int(self._store.level)

    @property
    def on_order(self) -> int:
        return self._store.on_order

    @property
    def waiting(self) -> int:
        """Jobs in its queue."""
        return len(self._store.get_queue)

    def changed(self) -> simpy.Event:
        """The next change of `stock`, `on_order` or `waiting`."""
        return self._supervisor.next_change(self, lambda: (self.stock, self.on_order, self.waiting))
