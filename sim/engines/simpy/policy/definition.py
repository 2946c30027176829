"""A user's policy, ready to be sent to workers, and what histories under one return."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sim.engines.histories import Histories
from sim.model.errors import RamsimError, SimulationError, shown
from sim.model.parameters import Scope

if TYPE_CHECKING:
    import simpy

    from sim.engines.simpy.policy.views import Operator
    from sim.model.scenario import Scenario

PolicyFunction = Callable[["Operator"], Generator["simpy.Event", Any, object]]


class PolicyFailure(SimulationError):
    """A policy raised an error, in the history with this number."""

    history: int


@dataclass(frozen=True)
class Policy:
    """A user's policy function, with its name and the names that it may use."""

    function: PolicyFunction
    name: str
    scope: Scope  # the time unit, parameters, crews and stores that its orders may refer to

    @classmethod
    def of(cls, function: PolicyFunction, scenario: Scenario) -> Policy:
        if not callable(function):
            hint = "; pass the function itself, without calling it" if inspect.isgenerator(function) else ""
            raise RamsimError(f"policy is {shown(function)}; expected a generator function of one argument{hint}")
        scope = Scope(scenario.time_unit, {"crew": tuple(scenario.crews), "store": tuple(scenario.stores)})
        scope.define(scenario.to_dict().get("parameters") or {})
        named = getattr(function, "func", function)  # inside a functools.partial
        return cls(function, getattr(named, "__name__", type(named).__name__), scope)


@dataclass(frozen=True)
class PolicyHistories(Histories):
    """Histories that ran under a policy, with the names and costs of its orders."""

    order_names: tuple[str, ...] = ()  # in the log, their positions follow those of the plant's tasks
    dearest_orders: tuple[float, ...] = ()  # for each unit, the highest cost of anything ordered
