"""The state of units, blocks, crews, stores and jobs. `backend.memory_layout` places these classes in memory."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from sim.engines.compiled.backend.memory_layout import Embedded, UInt64
from sim.sampling.distributions import NumericDistribution

NEVER = math.inf
UNFORCED = 1  # the origin of a failure that was not forced; each higher bit stands for one forced event

RUNNING, IDLE, STARTING, OUT_OF_SERVICE = range(4)  # Unit.status
NOT_DUE, BEHIND_OTHERS, QUEUED, READY, UNDER_WAY = range(5)  # Order.stage
REPAIR, MAINTENANCE, TEST = range(3)  # Job.kind


@dataclass(eq=False, slots=True)
class Stream:
    """One stream of random numbers."""

    counter: UInt64  # the stream's key, plus a step for each draw


@dataclass(eq=False, slots=True)
class Queue:
    """The work orders that wait for a crew or a store, in the sequence in which they will be served."""

    first: WorkOrder | None = None
    last: WorkOrder | None = None
    waiting_time: float = 0.0  # of the orders that have left
    length: int = 0


@dataclass(eq=False, slots=True)
class Crew:
    """A repair crew: its free members, its queue and its totals."""

    number: int
    free: int
    queue: Embedded[Queue] = field(default_factory=Queue)
    jobs: int = 0
    busy_time: float = 0.0


@dataclass(eq=False, slots=True)
class Store:
    """A store of spares: its stock, its outstanding orders, its queue and its totals."""

    number: int
    slot: int  # of its timer in the event queue
    on_hand: int
    reorders: bool
    reorder_at: int
    order_size: int
    price: float
    holding_cost: float
    lead_time: NumericDistribution
    stream: Embedded[Stream]
    arrivals: list[float]  # a binary heap of the first `outstanding` entries
    counted_to: float
    outstanding: int = 0
    queue: Embedded[Queue] = field(default_factory=Queue)
    requests: int = 0
    filled_at_once: int = 0
    stock_time: float = 0.0
    orders: int = 0
    origins: int = 0  # of the failures that took spares since it was last well stocked


@dataclass(eq=False, slots=True, frozen=True)
class Job:
    """A repair or a task, as all the units that it applies to share it."""

    kind: int
    number: int  # of the mode or the task
    time: Embedded[NumericDistribution]
    cost: float
    restores: int
    keep: float
    crew: Crew | None
    store: Store | None
    priority: float
    finds: float = 1.0
    at_age: float = NEVER
    if_age_above: float = 0.0
    if_hazard_above: float = 0.0
    if_state_above: int = 0


@dataclass(eq=False, slots=True)
class WorkOrder:
    """One job on one unit, used again each time that the job falls due."""

    job: Job
    time_stream: Embedded[Stream]
    predrawn_at: UInt64 = field(default=0, init=False)  # the `time_stream` counter for which the next field holds
    predrawn_duration: float = field(default=0.0, init=False)
    stage: int = field(default=NOT_DUE, init=False)
    unit: Unit
    rank: int  # breaks ties in a queue
    finds_stream: Embedded[Stream]
    due_age: float = NEVER
    has_spare: bool = False
    joined: float = 0.0
    queue: Queue | None = None
    ahead: WorkOrder | None = None
    behind: WorkOrder | None = None
    next_on_unit: WorkOrder | None = None


@dataclass(eq=False, slots=True)
class Mode:
    """One failure mode of one unit, with its age and the age at which it will fail."""

    age: float
    life: NumericDistribution
    stream: Embedded[Stream]
    number: int
    hidden: bool
    repair: WorkOrder | None = None
    base_age: float = 0.0
    threshold: float = 0.0
    failure_age: float = 0.0
    surplus: float = 0.0
    worn_out: bool = False  # it has used up its exponential
    restored_early: bool = False  # by the fast path, when it failed
    cause: FailureCause | None = None


@dataclass(eq=False, slots=True)
class Network:
    """A network block as a graph, with working space for searches.

    Member i is the edge from vertex 2i to 2i + 1. Edge e's reverse is e ^ 1, and edge 2i is member i's own.
    """

    inlet: int
    outlet: int
    heads: Sequence[int]  # of each edge
    first_edge: Sequence[int]  # of each vertex, or -1
    next_edge: Sequence[int]  # from the same vertex, or -1
    residuals: list[float]  # left on each edge
    reached_by: list[int]
    frontier: list[int]


@dataclass(eq=False, slots=True)
class Node:
    """A unit or a block in the diagram."""

    up: bool
    parents: list[Block] = field(default_factory=list)
    flow: float = 0.0
    down_since: float = 0.0
    downtime: float = 0.0
    selected: bool = False
    has_forced_unit: bool = False


@dataclass(eq=False, slots=True)
class Block:
    """A block of the diagram, which is up when enough of its members are, or when they connect its network."""

    members_up: int
    need: int
    network: Network | None
    node: Embedded[Node]
    number: int
    members: Sequence[Node]
    is_series: bool
    next_changed: Block | None = None
    cuts_system: bool = False


@dataclass(eq=False, slots=True)
class Standby:
    """A standby block, which starts idle units whenever too few are running."""

    number: int
    missing: int  # needed, less those running or starting
    idle: int
    units: Sequence[Unit]
    origins: int = 0  # of the failures that have left it short of running units


@dataclass(eq=False, slots=True, frozen=True)
class SharedLoad:
    """A block whose running units share a load."""

    number: int
    block: Block
    units: Sequence[Unit]
    accelerated: bool
    factors: Sequence[float]  # by the number of units running


@dataclass(eq=False, slots=True, frozen=True)
class Component:
    """The constant data that like units share."""

    dormancy: float
    start_success: float
    start_time: Embedded[NumericDistribution]
    capacity: float  # at most the peak demand, which changes no result and keeps flows finite
    condition_factors: Sequence[float]  # by state


@dataclass(eq=False, slots=True, kw_only=True)
class Unit:
    """One unit of the plant: its state, its timers and its totals.

    What the fast path uses stands last, next to the mode and repair that follow it in memory.
    """

    start_time_stream: Embedded[Stream]
    start_success_stream: Embedded[Stream]
    condition_stream: Embedded[Stream]
    condition: int
    next_condition: int = 0
    start_ends: float = NEVER
    outages: float = 0.0
    outage_time: float = 0.0
    origins: int = 0  # of its present failure
    component: Component
    age_orders: list[WorkOrder] = field(default_factory=list)
    standby: Standby | None = None
    shared_load: SharedLoad | None = None
    start_cause: FailureCause | None = None

    number: int  # also its slot in the event queue
    status: int
    modes: list[Mode]
    node: Embedded[Node]
    fast_repair: WorkOrder | None = None  # set if the fast path serves it
    backup: Backup | None = None
    first_parent: Block | None = None  # these two are for `prefetch`
    first_partner: Unit | None = None
    aged_at: float = 0.0
    ageing_rate: float = 0.0
    hazard_factor: float = 1.0
    fails_at: float = NEVER
    work_ends: float = NEVER
    work: WorkOrder | None = None
    first_waiting: WorkOrder | None = None
    failed_mode: Mode | None = None
    known_failed: bool = False
    last_round: int = 0  # within its instant, the last one in which it changed
    out_since: float = 0.0
    downtime: float = 0.0
    failures: int = 0
    cost: float = 0.0


@dataclass(eq=False, slots=True)
class Backup:
    """The units that keep the system up while one is worked on; see `sim.engines.control_variate_weights`."""

    block: Block
    stream: Embedded[Stream]
    partners: Sequence[Unit]
    outage_limits: Sequence[float]  # for each partner


@dataclass(eq=False, slots=True, frozen=True)
class SinglePoint:
    """A failure mode that stops the system alone, and the typical length of that outage."""

    unit: Unit
    mode: Mode
    outage: float


@dataclass(eq=False, slots=True)
class Condition:
    """The Markov chains of the conditions of one component's units."""

    slot: int
    every: float
    states: int
    running_sums: Sequence[float]  # [other unit's state][from][to], flattened
    units: Sequence[Unit]
    depends_on: Unit | None
    steps: int = 1


@dataclass(eq=False, slots=True)
class TaskSchedule:
    """The times at which a task with `every` or `at` falls due."""

    slot: int
    first: float
    every: float
    times: Sequence[float]  # used where `every` is 0
    orders: Sequence[int]  # positions in CompiledPlant.task_orders
    passed: int = 0


@dataclass(eq=False, slots=True)
class Target:
    """A unit that a shock may hit, and the mode in which it then fails."""

    unit: Unit
    mode: Mode
    stream: Embedded[Stream]
    is_hit: bool = False


@dataclass(eq=False, slots=True)
class Shock:
    """A common cause, whose shocks can fail several units at once."""

    number: int
    slot: int
    interval: NumericDistribution
    hits: float
    stream: Embedded[Stream]
    targets: Sequence[Target]
    last_time: float = 0.0
    cause: FailureCause | None = None


@dataclass(eq=False, slots=True)
class FailureCause:
    """A random event that a rare-event run can force; see `importance_sampling.forcing`. Other runs have none."""

    number: int
    unit: Unit | None
    mode: Mode | None = None
    shock: Shock | None = None  # only one whose interval has a hazard
    past_exposure: float = 0.0  # before the present wait
    wait: float = 0.0
    origin: int = UNFORCED
    window_start: float = 0.0
    window: float = 0.0
    is_likely: bool = True


@dataclass(eq=False, slots=True, frozen=True)
class Demand:
    """Demand over time: levels that each hold for one step, and then repeat."""

    step: float
    peak: float
    levels: Sequence[float]
