"""The state of units, blocks, crews, stores and jobs. `backend.memory_layout` places these classes in memory."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from sim.engines.compiled.backend.memory_layout import Bits, Own
from sim.sampling.distributions import NumericDistribution

NEVER = math.inf
NATURAL = 1  # the mark of a failure that was not forced; the higher bits are the links'

RUNNING, IDLE, STARTING, OUT_OF_SERVICE = range(4)  # Unit.status
NOT_DUE, BEHIND_OTHERS, QUEUED, READY, UNDER_WAY = range(5)  # Order.stage
REPAIR, MAINTENANCE, TEST = range(3)  # Job.kind


@dataclass(eq=False, slots=True)
class Stream:
    counter: Bits  # the stream's key, plus a step for each draw


@dataclass(eq=False, slots=True)
class Queue:
    """Orders in the sequence in which they will be served."""

    first: Order | None = None
    last: Order | None = None
    waiting_time: float = 0.0  # of the orders that have left
    length: int = 0


@dataclass(eq=False, slots=True)
class Crew:
    number: int
    free: int
    queue: Own[Queue] = field(default_factory=Queue)
    jobs: int = 0
    busy_time: float = 0.0


@dataclass(eq=False, slots=True)
class Store:
    number: int
    slot: int
    on_hand: int
    reorders: bool
    reorder_at: int
    order_size: int
    price: float
    holding_cost: float
    lead_time: NumericDistribution
    stream: Own[Stream]
    arrivals: list[float]  # a binary heap of the first `outstanding` entries
    counted_to: float
    outstanding: int = 0
    queue: Own[Queue] = field(default_factory=Queue)
    requests: int = 0
    filled_at_once: int = 0
    stock_time: float = 0.0
    orders: int = 0
    marks: int = 0  # of the failures that took spares since it was last well stocked


@dataclass(eq=False, slots=True, frozen=True)
class Job:
    """A repair or a task, as all the units that it applies to share it."""

    kind: int
    number: int  # of the mode or the task
    time: Own[NumericDistribution]
    cost: float
    restores: int
    keep: float
    crew: Crew | None
    store: Store | None
    priority: float
    finds: float = 1.0
    at_age: float = NEVER
    least_age: float = 0.0
    least_hazard: float = 0.0
    least_state: int = 0


@dataclass(eq=False, slots=True)
class Order:
    """One job on one unit, used again each time that the job falls due."""

    job: Job
    time_stream: Own[Stream]
    foreseen_at: Bits = field(default=0, init=False)  # the `time_stream` counter for which the next field holds
    foreseen_duration: float = field(default=0.0, init=False)
    stage: int = field(default=NOT_DUE, init=False)
    unit: Unit
    rank: int  # breaks ties in a queue
    finds_stream: Own[Stream]
    due_age: float = NEVER
    has_spare: bool = False
    joined: float = 0.0
    queue: Queue | None = None
    ahead: Order | None = None
    behind: Order | None = None
    next_on_unit: Order | None = None


@dataclass(eq=False, slots=True)
class Mode:
    age: float
    life: NumericDistribution
    stream: Own[Stream]
    number: int
    hidden: bool
    repair: Order | None = None
    base_age: float = 0.0
    threshold: float = 0.0
    failure_age: float = 0.0
    surplus: float = 0.0
    worn_out: bool = False  # it has used up its exponential
    restored_early: bool = False  # by a shortcut, when it failed
    cause: Cause | None = None


@dataclass(eq=False, slots=True)
class Network:
    """Member i is the edge from vertex 2i to 2i + 1. Edge e's reverse is e ^ 1, and edge 2i is member i's own."""

    inlet: int
    outlet: int
    heads: Sequence[int]  # of each edge
    first_edge: Sequence[int]  # of each vertex, or -1
    next_edge: Sequence[int]  # from the same vertex, or -1
    room: list[float]  # left on each edge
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
    holds_chain: bool = False


@dataclass(eq=False, slots=True)
class Block:
    members_up: int
    need: int
    network: Network | None
    node: Own[Node]
    number: int
    members: Sequence[Node]
    is_series: bool
    next_changed: Block | None = None
    cuts_system: bool = False


@dataclass(eq=False, slots=True)
class Standby:
    number: int
    missing: int  # needed, less those running or starting
    idle: int
    units: Sequence[Unit]
    marks: int = 0  # of the failures that have left it short of running units


@dataclass(eq=False, slots=True, frozen=True)
class SharedLoad:
    number: int
    block: Block
    units: Sequence[Unit]
    accelerated: bool
    factors: Sequence[float]  # by the number of units running


@dataclass(eq=False, slots=True, frozen=True)
class Component:
    dormancy: float
    start_success: float
    start_time: Own[NumericDistribution]
    capacity: float  # at most the peak demand, which changes no result and keeps flows finite
    condition_factors: Sequence[float]  # by state


@dataclass(eq=False, slots=True, kw_only=True)
class Unit:
    """What the shortcuts use stands last, next to the mode and repair that follow it in memory."""

    start_time_stream: Own[Stream]
    start_success_stream: Own[Stream]
    condition_stream: Own[Stream]
    condition: int
    next_condition: int = 0
    start_ends: float = NEVER
    outages: float = 0.0
    outage_time: float = 0.0
    marks: int = 0  # of its present failure
    component: Component
    age_orders: list[Order] = field(default_factory=list)
    standby: Standby | None = None
    shared_load: SharedLoad | None = None
    start_cause: Cause | None = None

    number: int  # also its slot in the agenda
    status: int
    modes: list[Mode]
    node: Own[Node]
    plain_repair: Order | None = None  # set if the shortcuts apply to it
    cover: Cover | None = None
    first_parent: Block | None = None  # these two are for `foresight`
    first_partner: Unit | None = None
    aged_at: float = 0.0
    speed: float = 0.0
    factor: float = 1.0
    fails_at: float = NEVER
    work_ends: float = NEVER
    work: Order | None = None
    first_waiting: Order | None = None
    failed_mode: Mode | None = None
    known_failed: bool = False
    last_round: int = 0  # within its instant, the last one in which it was touched
    out_since: float = 0.0
    downtime: float = 0.0
    failures: int = 0
    cost: float = 0.0


@dataclass(eq=False, slots=True)
class Cover:
    """See `sim.engines.control_variate_weights`."""

    block: Block
    stream: Own[Stream]
    partners: Sequence[Unit]
    longest: Sequence[float]  # for each partner


@dataclass(eq=False, slots=True, frozen=True)
class SinglePoint:
    unit: Unit
    mode: Mode
    outage: float


@dataclass(eq=False, slots=True)
class Condition:
    """The condition chains of one component's units."""

    slot: int
    every: float
    states: int
    running_sums: Sequence[float]  # [other unit's state][from][to], flattened
    units: Sequence[Unit]
    depends_on: Unit | None
    steps: int = 1


@dataclass(eq=False, slots=True)
class Calendar:
    slot: int
    first: float
    every: float
    times: Sequence[float]  # used where `every` is 0
    orders: Sequence[int]  # positions in World.task_orders
    passed: int = 0


@dataclass(eq=False, slots=True)
class Target:
    unit: Unit
    mode: Mode
    stream: Own[Stream]
    is_hit: bool = False


@dataclass(eq=False, slots=True)
class Shock:
    number: int
    slot: int
    interval: NumericDistribution
    hits: float
    stream: Own[Stream]
    targets: Sequence[Target]
    last_time: float = 0.0
    cause: Cause | None = None


@dataclass(eq=False, slots=True)
class Cause:
    """A chance event that a rare-event run can force; see `causes`. Only such a run's world has any."""

    number: int
    unit: Unit | None
    mode: Mode | None = None
    shock: Shock | None = None  # only one whose interval has a hazard
    spent: float = 0.0  # exposure before the present wait
    wait: float = 0.0
    mark: int = NATURAL
    window_start: float = 0.0
    window: float = 0.0
    is_likely: bool = True


@dataclass(eq=False, slots=True, frozen=True)
class Demand:
    step: float
    peak: float
    levels: Sequence[float]
