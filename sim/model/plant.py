"""A scenario spelled out for calculation: every unit on its own, every name resolved to a position.

`Scenario.plant` builds it. All times are numbers in the scenario's time unit, and every tuple is in file order.

A field's default is its neutral value, which has no effect: any other makes it a feature (see `features.py`).
"""

import math
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property

from sim.model.distributions import NO_TIME, Distribution
from sim.model.features import CHANCE, Feature, Inventory, Site

INLET = -1
OUTLET = -2


class Restoration(IntEnum):
    """What a job does to the age of a failure mode."""

    NEW = 0
    MINIMAL = 1
    KEEP_AGE = 2
    KEEP_ADDED_AGE = 3


class Structure(IntEnum):
    """The kinds of block."""

    SERIES = 0
    PARALLEL = 1
    K_OF_N = 2
    STANDBY = 3
    LOAD_SHARING = 4
    NETWORK = 5


@dataclass(frozen=True, slots=True)
class PlantJob:
    """A repair, a maintenance job or a test. A test restores nothing and takes no spare."""

    time: Distribution = NO_TIME
    cost: float = 0.0
    restores: Restoration = Restoration.NEW
    keep: float = 0.0  # q of keep_age or keep_added_age
    crew: int | None = None
    store: int | None = None
    priority: float = 0.0


@dataclass(frozen=True, slots=True)
class PlantMode:
    """A failure mode of a component."""

    name: str  # "failure" for a component written with `life`
    life: Distribution
    hidden: bool = False
    repair: PlantJob | None = None


@dataclass(frozen=True, slots=True)
class PlantCondition:
    """A unit's state of deterioration: a Markov chain that steps at a fixed interval."""

    every: float
    weight: float
    initial: int
    depends_on: int | None  # a unit that has a condition too
    # [that unit's state, else 0][from][to]
    transitions: tuple[tuple[tuple[float, ...], ...], ...] = field(metadata=CHANCE)


@dataclass(frozen=True, slots=True)
class PlantComponent:
    """What the units of one component have in common."""

    name: str
    modes: tuple[PlantMode, ...]
    age: float = 0.0
    price: float = 0.0
    dormancy: float = 0.0
    start_time: Distribution = NO_TIME
    start_success: float = field(default=1.0, metadata=CHANCE)
    condition: PlantCondition | None = None
    capacity: float = math.inf


@dataclass(frozen=True, slots=True)
class PlantUnit:
    """One piece of equipment."""

    name: str
    component: PlantComponent


@dataclass(frozen=True, slots=True)
class PlantBlock:
    """A block of the diagram. Its members are nodes: see `Plant`."""

    structure: Structure
    members: tuple[int, ...]  # each node once
    need: int  # members that must be up; 1 for a network, where the links decide
    links: tuple[tuple[int, int], ...] = ()  # positions in `members`, or INLET and OUTLET
    load: float = 1.0
    exponent: float = 0.0
    accelerated: bool = False


@dataclass(frozen=True, slots=True)
class PlantCrew:
    """A crew, which does up to `size` jobs at once."""

    name: str
    size: int


@dataclass(frozen=True, slots=True)
class PlantStore:
    """A store of one kind of spare."""

    name: str
    stock: int
    reorder_at: int | None = None
    order: int = 1
    lead_time: Distribution = NO_TIME
    price: float = 0.0
    holding_cost: float = 0.0


@dataclass(frozen=True, slots=True)
class PlantTask:
    """One entry of `maintenance`. It has exactly one trigger: `every`, `at`, `at_age` or `on_system_failure`."""

    name: str  # its `name`, else "task 1", "task 2", ...
    units: tuple[int, ...]  # each unit once
    job: PlantJob
    is_test: bool = False
    finds: float = field(default=1.0, metadata=CHANCE)
    every: float | None = None
    first: float | None = None  # set whenever `every` is
    at: tuple[float, ...] = ()  # ascending
    at_age: float | None = None
    on_system_failure: bool = False
    if_age_above: float | None = None
    if_hazard_above: float | None = None
    if_state_above: int | None = None


@dataclass(frozen=True, slots=True)
class PlantShock:
    """A common cause: shocks that can fail several units at once."""

    name: str  # its `name`, else "common cause 1", ...
    targets: tuple[tuple[int, int], ...]  # (unit, position of the mode that it fails in), each unit once
    interval: Distribution
    hits: float = field(default=1.0, metadata=CHANCE)


@dataclass(frozen=True, slots=True)
class PlantDemand:
    """The demand on the system. Level i holds from i·step, and the levels repeat. A constant demand has one level."""

    levels: tuple[float, ...]
    step: float


@dataclass(frozen=True, kw_only=True)
class Plant:
    """A whole system, as the engines and the exact methods read it.

    Nodes number the units first and then the blocks: node `len(units) + i` is `blocks[i]`. A block comes after all of
    its members, and a named block stands once however often it is used.
    """

    horizon: float
    warm_up: float = 0.0
    ageing_when_down: bool = True
    units: tuple[PlantUnit, ...]
    blocks: tuple[PlantBlock, ...]
    system: int  # a node
    named_blocks: tuple[tuple[str, int], ...] = ()  # (name, node)
    crews: tuple[PlantCrew, ...] = ()
    stores: tuple[PlantStore, ...] = ()
    tasks: tuple[PlantTask, ...] = ()
    shocks: tuple[PlantShock, ...] = ()
    demand: PlantDemand | None = None
    downtime_cost: float = 0.0
    failure_cost: float = 0.0
    planned_stop_cost: float = 0.0

    def features(self) -> list[Feature]:
        """The modelling features that it uses, each once."""
        return list(self._inventory.features.values())

    def unsupported(self, supported: Container[str]) -> list[Feature]:
        """The features that it uses whose names are not among `supported`."""
        return [feature for feature in self.features() if feature.name not in supported]

    def distributions(self) -> Iterator[tuple[Site, Distribution]]:
        """Every distribution in it, with where it is."""
        return iter(self._inventory.distributions)

    def chances(self) -> Iterator[tuple[Site, float]]:
        """Every probability in a field that is marked `CHANCE`, with where it is."""
        return iter(self._inventory.chances)

    @cached_property
    def _inventory(self) -> Inventory:
        return Inventory(self)

    def __getstate__(self) -> dict[str, object]:
        """A plant pickles to the same bytes before and after it has been walked."""
        return {key: value for key, value in vars(self).items() if key != "_inventory"}
