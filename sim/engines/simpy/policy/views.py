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
    from sim.engines.simpy.crews import Crew
    from sim.engines.simpy.policy.observed import ObservedUnit, State
    from sim.engines.simpy.policy.runner import PolicyRunner
    from sim.engines.simpy.stores import Store
    from sim.model.jobs import Job, Test


View = TypeVar("View")


class UnknownName(RamsimError, KeyError):
    """A policy asked for a unit, crew or store that the plant does not have."""

    def __str__(self) -> str:
        return str(self.args[0])  # a KeyError would put it in quotes


class _ByName(dict[str, View]):
    """Views by name, with a helpful error for an unknown name."""

    def __init__(self, kind: str, views: Mapping[str, View]) -> None:
        super().__init__(views)
        self._kind = kind

    def __missing__(self, name: str) -> View:
        raise UnknownName(unknown(self._kind, name, self))


class Operator:
    """The plant as its operator knows it, within one history.

    A policy is a generator function that takes an operator, reads the plant through it, orders jobs, and yields
    the events that it waits for. `simulate` makes the operator. Times and rates are in the scenario's time unit.

    Attributes:
        units: Each unit by name, such as "pump.1". It has `name`, `component`, `state`, `age`, `hazard` and
            `condition`, the events `failed()`, `repaired()` and `changed()`, and `order(name, work)`.
        crews: Each crew by name. It has `size`, `busy`, `waiting` and `changed()`.
        stores: Each store by name. It has `stock`, `on_order`, `waiting` and `changed()`.
        now: The present time.
        up: Whether the system is up, as far as is known. A hidden failure does not show.
        env: The policy's own SimPy environment.
        random: The policy's own NumPy random generator.

    Example:
        A pump fails at age 100, unless it is overhauled sooner.

        >>> pump = {"life": 100, "repair": {"time": 10}}
        >>> plant = {"horizon": 500, "components": {"pump": pump}, "system": "pump"}
        >>> def overhaul_in_time(operator):
        ...     while True:
        ...         yield operator.timeout(80)
        ...         yield operator.units["pump"].order("overhaul", ramsim.Job(time=1))
        >>> result = ramsim.simulate(plant, policy=overhaul_in_time, replications=2, seed=1, workers=1)
        >>> result.metrics["unit_failures"].mean, result.metrics["downtime"].mean
        (0.0, 6.0)
    """

    def __init__(self, runner: PolicyRunner) -> None:
        self._runner = runner
        history = runner.history
        units = runner.observed_plant.units
        self._units = _ByName("unit", {each.unit.name: UnitView(runner, each) for each in units})
        crews = zip(history.plant.crews, history.crews, strict=True)
        self._crews = _ByName("crew", {spec.name: CrewView(runner, crew) for spec, crew in crews})
        stores = zip(history.plant.stores, history.stores, strict=True)
        self._stores = _ByName("store", {spec.name: StoreView(runner, store) for spec, store in stores})

    @property
    def units(self) -> Mapping[str, UnitView]:
        """The units by name, such as "pump.1", in file order."""
        return MappingProxyType(self._units)

    @property
    def crews(self) -> Mapping[str, CrewView]:
        """The crews by name."""
        return MappingProxyType(self._crews)

    @property
    def stores(self) -> Mapping[str, StoreView]:
        """The stores by name."""
        return MappingProxyType(self._stores)

    @property
    def now(self) -> float:
        """The present time."""
        return self._runner.plant_env.now

    @property
    def up(self) -> bool:
        """Whether the system is up, as far as is known."""
        return self._runner.observed_plant.up

    @property
    def env(self) -> simpy.Environment:
        """The policy's own SimPy environment, for `any_of`, `all_of`, events and resources."""
        return self._runner.environment

    @cached_property
    def random(self) -> np.random.Generator:
        """The policy's own random numbers, which depend on the seed and the history alone."""
        uniform = self._runner.history.draws.uniforms("", "policy")
        return np.random.default_rng([int(uniform() * 2**52) for _ in range(2)])

    def time(self, value: float | str) -> float:
        """Convert a time to a number in the scenario's time unit.

        Args:
            value: A number, or text such as "2 wk" or "$interval / 2".

        Raises:
            RamsimError: If the value is not a time.
        """
        try:
            return float(TIME.read(value, self._runner.register.scope))
        except ValueError as error:
            raise RamsimError(str(error)) from None

    def timeout(self, delay: float | str) -> simpy.Event:
        """Return an event that happens after a delay.

        Args:
            delay: A time, in any form that `time` takes.

        Raises:
            RamsimError: If the delay is not a time of 0 or more.
        """
        return self.env.timeout(self.time(delay))

    def process(self, generator: Generator[simpy.Event, Any, Any]) -> simpy.Process:
        """Start another process of the policy, and return it. It is also the event of its own end.

        Args:
            generator: What a generator function returned; it yields events as the policy does.
        """
        return self.env.process(generator)

    def changed(self) -> simpy.Event:
        """Return the event of the next change of `up`."""
        return self._runner.next_change(self, lambda: self.up)


class UnitView:
    """One unit, as a policy sees it. With a hidden failure, it looks as it would have without."""

    def __init__(self, runner: PolicyRunner, observed: ObservedUnit) -> None:
        self._runner, self._observed, self._unit = runner, observed, observed.unit

    def __repr__(self) -> str:
        return f"<Unit {self.name!r}: {self.state}, age {self.age:g}>"

    @property
    def name(self) -> str:
        """The unit's name, such as "pump.1"."""
        return self._unit.name

    @property
    def component(self) -> str:
        """The name of its component, such as "pump"."""
        return self._unit.component.name

    @property
    def state(self) -> State:
        """One of running, idle, starting, failed (until its repair ends) and maintenance (stopped by a job or test)."""
        return self._observed.state

    @property
    def age(self) -> float:
        """The age of its first failure mode."""
        return self._observed.ageing.age()

    @property
    def condition(self) -> int | None:
        """The state of its condition, if it has one."""
        return self._unit.condition.state if self._unit.condition else None

    @property
    def hazard(self) -> float:
        """Its failure intensity over all modes, with load and condition; 0 while it does not age.

        Raises:
            RamsimError: If a mode has a fixed or empirical life, which has no hazard.
        """
        if any(mode.life.is_discrete for mode in self._unit.component.modes):
            raise RamsimError(f"{self.name!r} has a fixed or empirical life, which has no hazard; use its age")
        return self._observed.ageing.intensity(*self._observed.rates())

    def failed(self) -> simpy.Event:
        """The next time that a failure becomes known. The event's value is the mode's name."""
        return self._runner.next_event("failed", self._unit.index)

    def repaired(self) -> simpy.Event:
        """The end of its next repair. The event's value is the mode's name."""
        return self._runner.next_event("repaired", self._unit.index)

    def changed(self) -> simpy.Event:
        """The next change of `state` or `condition`."""
        return self._runner.next_change(self, lambda: (self.state, self.condition))

    def order(self, name: str, work: Job | Test) -> simpy.Event:
        """Make a job or test on this unit fall due now.

        Args:
            name: The order's name in the event log. No task of the scenario may have it.
            work: The `Job` or `Test` to carry out.

        Returns:
            The event of the order's end. Its value is "done"; "found" for a test that found a failure; "dropped"
            if the unit failed while the order waited; or at once "skipped", if the unit is known to be failed or
            an order of this name is still waiting or under way on it.

        Raises:
            RamsimError: If the name is taken, or the work is not valid in this scenario.
        """
        return self._runner.order(self._unit, name, work)


class CrewView:
    """One crew, as a policy sees it."""

    def __init__(self, runner: PolicyRunner, crew: Crew) -> None:
        self._runner, self._crew = runner, crew

    @property
    def size(self) -> int:
        """How many jobs it can work on at once."""
        return self._crew.size

    @property
    def busy(self) -> int:
        """Jobs under way."""
        return self._crew.size - self._crew.free

    @property
    def waiting(self) -> int:
        """Jobs in its queue."""
        return self._crew.waiting

    def changed(self) -> simpy.Event:
        """The next change of `busy` or `waiting`."""
        return self._runner.next_change(self, lambda: (self.busy, self.waiting))


class StoreView:
    """One store of spares, as a policy sees it."""

    def __init__(self, runner: PolicyRunner, store: Store) -> None:
        self._runner, self._store = runner, store

    @property
    def stock(self) -> int:
        """Spares on hand."""
        return int(self._store.level)

    @property
    def on_order(self) -> int:
        """Spares that have been ordered and have not yet arrived."""
        return self._store.on_order

    @property
    def waiting(self) -> int:
        """Jobs in its queue."""
        return len(self._store.get_queue)

    def changed(self) -> simpy.Event:
        """The next change of `stock`, `on_order` or `waiting`."""
        return self._runner.next_change(self, lambda: (self.stock, self.on_order, self.waiting))
