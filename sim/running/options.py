"""The arguments that every study which simulates has in common, and the checks on them."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path
from types import UnionType
from typing import Any

from sim.engines.simpy import Policy, PolicyFunction
from sim.files import user_path
from sim.io.loading import ScenarioSource, read_scenario
from sim.model.errors import RamsimError, shown, unknown
from sim.model.scenario import Scenario
from sim.running.progress import Progress
from sim.running.workers import Cluster

Policies = PolicyFunction | Mapping[str, PolicyFunction | None]  # one for all scenarios, or for some by name

_MOST_WORKERS = 1024
_MOST_REPLICATIONS = 10**15  # counts stay exact as floating-point numbers
_LEAST_PRECISION = 1e-9  # would take some 1e18 histories
_MOST_CONFIDENCE = 1 - 1e-9  # leaves digits for a study to share the error among its intervals


@dataclass
class SimulationOptions:
    """How a study is to be simulated. `simulate` documents each field; they are checked as this is made."""

    confidence: float = 0.95
    seed: int | None = None
    engine: str = "auto"
    workers: int | None = None
    cluster: Cluster | None = None
    max_seconds: float | None = None
    out: str | os.PathLike[str] | None = None
    progress: Callable[[Progress], object] | None = None
    policy: Policies | None = None
    rare: bool = False

    def __post_init__(self) -> None:
        self.confidence, self.max_seconds = checked_confidence(self.confidence), checked_seconds(self.max_seconds)
        self.seed = None if self.seed is None else _whole("seed", self.seed, 0, 2**64 - 1)
        self.workers = None if self.workers is None else _whole("workers", self.workers, 1, _MOST_WORKERS)
        self.out, self.rare = checked_path("out", self.out, "a folder"), bool(self.rare)
        if not isinstance(self.engine, str) or self.engine not in ("auto", "simpy", "compiled"):
            raise RamsimError(f"engine is {self.engine!r}; expected auto, simpy or compiled")
        if self.progress is not None and not callable(self.progress):
            raise RamsimError(f"progress is {self.progress!r}; expected a function that takes a Progress")
        if self.rare:
            self._require_compiled()
        if self.policy is not None:
            self._require_simpy()

    def load(self, source: ScenarioSource) -> Scenario:
        """The scenario, from anything that `load` takes."""
        return read_scenario(source, {}, has_policy=self.policy is not None)

    def load_named(self, sources: Any) -> dict[str, Scenario]:
        """One scenario or several, by name. Those in a list are named after their files, or by their own `name`."""
        if _is_one_scenario(sources):
            sources = [sources]
        if not isinstance(sources, Mapping):
            sources = list(sources)
            names = [
                Path(x).stem if isinstance(x, str | os.PathLike) else self.load(x).name or "scenario" for x in sources
            ]
            labels = [name if names.count(name) == 1 else f"{name} ({place})" for place, name in enumerate(names, 1)]
            sources = dict(zip(labels, sources, strict=True))
        for name in self.policy if isinstance(self.policy, Mapping) else ():
            if name not in sources:
                raise RamsimError(f"policy names an {unknown('scenario', name, map(str, sources))}")
        return {str(name): self.load(each) for name, each in sources.items()}

    def policy_for(self, scenario: Scenario, name: str | None = None) -> Policy | None:
        """The policy for a scenario. `name` is the scenario's own, in a study of several."""
        function = self.policy
        if isinstance(function, Mapping):
            if name is None:
                raise RamsimError("policy is a mapping, but this study has one scenario; expected a generator function")
            function = function.get(name)
        return None if function is None else Policy.of(function, scenario)

    @property
    def policy_name(self) -> str | None:
        if isinstance(self.policy, Mapping):
            return ", ".join(f"{name}: {_name_of(each)}" for name, each in self.policy.items() if each is not None)
        return None if self.policy is None else _name_of(self.policy)

    def _require_compiled(self) -> None:
        if self.policy is not None:
            raise RamsimError("a rare-event run needs the compiled engine, which cannot run a policy written in Python")
        if self.engine == "simpy":
            raise RamsimError("a rare-event run needs the compiled engine; leave out --engine simpy, or --rare")
        self.engine = "compiled"

    def _require_simpy(self) -> None:
        """A policy that cannot be copied to other processes stays in this one, unless more were asked for."""
        if self.engine == "compiled":
            raise RamsimError('the compiled engine cannot run a policy written in Python; use engine="simpy" or "auto"')
        self.engine = "simpy"
        if self.workers != 1 and self.cluster is None:
            from loky.backend.reduction import dumps

            try:
                dumps(self.policy)
            except Exception as error:  # pickling runs the user's own code, so anything can be raised
                if self.workers is not None:
                    raise RamsimError(
                        f"the policy {self.policy_name} cannot be copied to other processes ({error}); use workers=1"
                    ) from error
                self.workers = 1


def _is_one_scenario(given: object) -> bool:
    """A mapping with a scenario's own keys is one scenario, and any other holds several by name."""
    if isinstance(given, Mapping):
        return any(key in given and not isinstance(given[key], Scenario) for key in ("horizon", "components"))
    return isinstance(given, Scenario | str) or not isinstance(given, Iterable)


def _name_of(function: object) -> str:
    named = getattr(function, "func", function)  # inside a functools.partial
    return getattr(named, "__name__", type(named).__name__)


def checked_replications(value: object) -> int | None:
    return None if value is None else _whole("replications", value, 1, _MOST_REPLICATIONS)


def checked_precision(value: object) -> float | None:
    expected = f"a share from {_LEAST_PRECISION:g} to below 1: 0.01 for ±1%"
    return None if value is None else _between("precision", value, math.nextafter(_LEAST_PRECISION, 0), 1, expected)


def checked_confidence(value: object) -> float:
    ends = math.nextafter(0.5, 0), math.nextafter(_MOST_CONFIDENCE, 1)
    return _between("confidence", value, *ends, f"at least 0.5 and at most {_MOST_CONFIDENCE}: 0.95 for 95%")


def checked_effort(value: object) -> float:
    expected = "a number above 0, up to a million: 4 halves the intervals"
    return _between("effort", value, 0, math.nextafter(1e6, math.inf), expected)


def checked_seconds(value: object) -> float | None:
    if value is None:
        return None
    return math.inf if value == math.inf else _between("max_seconds", value, 0, math.inf, "a number above 0")


def checked_path(name: str, value: str | os.PathLike[str] | None, what: str) -> Path | None:
    require_type(str | os.PathLike, f"the path of {what}", **{name: value})
    return None if value is None else user_path(value)


def require_type(kind: type | UnionType, expected: str, /, **arguments: object) -> None:
    """Raise unless each argument is None or of this kind."""
    for name, value in arguments.items():
        if value is not None and not isinstance(value, kind):
            raise RamsimError(f"{name} is {shown(value)}; expected {expected}")


def _whole(name: str, value: object, least: int, most: int) -> int:
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if whole and isinstance(value, Integral | float) and not isinstance(value, bool) and least <= int(value) <= most:
        return int(value)
    raise RamsimError(f"{name} is {value!r}; expected a whole number from {least} to {most:,}")


def _between(name: str, value: object, above: float, below: float, expected: str) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and above < float(value) < below:
        return float(value)
    raise RamsimError(f"{name} is {value!r}; expected {expected}")
