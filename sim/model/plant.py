"""A scenario spelled out for calculation: every unit on its own, every name resolved to a position.

`Scenario.plant` builds it. All times are numbers in the scenario's time unit, and every tuple is in file order.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sim.model.distributions import Distribution

INLET = -1
OUTLET = -2


class Restoration(IntEnum):
    NEW = 0
    MINIMAL = 1
    KEEP_AGE = 2
    KEEP_ADDED_AGE = 3


class Structure(IntEnum):
    SERIES = 0
    PARALLEL = 1
    K_OF_N = 2
    STANDBY = 3
    LOAD_SHARING = 4
    NETWORK = 5


@dataclass(frozen=True, slots=True)
class PlantJob:
    """A repair, a maintenance job or a test. A test restores nothing and takes no spare."""

    time: Distribution
    cost: float
    restores: Restoration
    keep: float  # q of keep_age or keep_added_age
    crew: int | None
    store: int | None
    priority: float


@dataclass(frozen=True, slots=True)
class PlantMode:
    name: str  # "failure" for a component written with `life`
    life: Distribution
    hidden: bool
    repair: PlantJob | None


@dataclass(frozen=True, slots=True)
class PlantCondition:
    every: float
    weight: float
    initial: int
    depends_on: int | None  # a unit that has a condition too
    transitions: tuple[tuple[tuple[float, ...], ...], ...]  # [that unit's state, else 0][from][to]


@dataclass(frozen=True, slots=True)
class PlantComponent:
    """What the units of one component have in common."""

    name: str
    modes: tuple[PlantMode, ...]
    age: float
    price: float
    dormancy: float
    start_time: Distribution
    start_success: float
    condition: PlantCondition | None
    capacity: float  # infinite where none is given


@dataclass(frozen=True, slots=True)
class PlantUnit:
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
    name: str
    size: int


@dataclass(frozen=True, slots=True)
class PlantStore:
    name: str
    stock: int
    reorder_at: int | None
    order: int
    lead_time: Distribution
    price: float
    holding_cost: float


@dataclass(frozen=True, slots=True)
class PlantTask:
    """One entry of `maintenance`. It has exactly one trigger: `every`, `at`, `at_age` or `on_system_failure`."""

    name: str  # its `name`, else "task 1", "task 2", ...
    units: tuple[int, ...]  # each unit once
    job: PlantJob
    is_test: bool
    finds: float
    every: float | None
    first: float | None  # set whenever `every` is
    at: tuple[float, ...]  # ascending
    at_age: float | None
    on_system_failure: bool
    if_age_above: float | None
    if_hazard_above: float | None
    if_state_above: int | None


@dataclass(frozen=True, slots=True)
class PlantShock:
    name: str  # its `name`, else "common cause 1", ...
    targets: tuple[tuple[int, int], ...]  # (unit, position of the mode that it fails in), each unit once
    interval: Distribution
    hits: float


@dataclass(frozen=True, slots=True)
class PlantDemand:
    """Level i holds from i·step, and the levels repeat. A constant demand has one level."""

    levels: tuple[float, ...]
    step: float


@dataclass(frozen=True, slots=True)
class Plant:
    """Nodes number the units first and then the blocks: node `len(units) + i` is `blocks[i]`.

    A block comes after all of its members, and a named block stands once however often it is used.
    """

    horizon: float
    warm_up: float
    ageing_when_down: bool
    units: tuple[PlantUnit, ...]
    blocks: tuple[PlantBlock, ...]
    system: int  # a node
    named_blocks: tuple[tuple[str, int], ...]  # (name, node)
    crews: tuple[PlantCrew, ...]
    stores: tuple[PlantStore, ...]
    tasks: tuple[PlantTask, ...]
    shocks: tuple[PlantShock, ...]
    demand: PlantDemand | None
    downtime_cost: float
    failure_cost: float
    planned_stop_cost: float
