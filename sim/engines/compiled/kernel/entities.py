"""The state of units, blocks, crews, stores and jobs. `backend.memory_layout` places these classes in memory."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

from sim.engines.compiled.backend.memory_layout import Embedded, UInt64
from sim.engines.compiled.kernel.subject_set import Subject, SubjectSet
from sim.engines.compiled.kernel.tables import TabulatedDistribution
from sim.engines.histories import CrewTotal, StoreTotal, UnitTotal
from sim.engines.states import NO_WORK, NOT_DUE, RUNNING, SOUND

NEVER = math.inf
REPAIR, MAINTENANCE, TEST = range(3)  # Job.kind


def _zeros(columns: Any) -> Any:
    return (0.0,) * len(columns)


@dataclass(eq=False, slots=True)
class Stream:
    """One stream of random numbers."""

    counter: UInt64  # the stream's key, plus a step for each draw


@dataclass(eq=False, slots=True)
class TimerQueue:
    """Timers, each in a slot of its own. One that is due wakes its subject in its step.

    It is a tournament tree: entry `leaves + slot` holds that timer, and entry i the earlier of entries 2i and 2i + 1.
    """

    leaves: int
    times: list[float]
    slots: list[int]
    steps: Sequence[int]  # by slot
    subjects: Sequence[Subject]  # by slot


@dataclass(eq=False, slots=True)
class AgeingClock(Subject):
    """The clock of a group of units whose ages move together. Its timers are set by its own reading.

    reading = `reading_at_change` + `speed` × (the outer clock's reading − `outer_reading_at_change`)
    """

    outer: AgeingClock | None  # None if that is the time itself
    slot: int  # of its timer, on the outer clock
    queue: Embedded[TimerQueue]
    nesting: list[AgeingClock]  # from the outermost clock to this one
    speed: float = 1.0
    inverse_speed: float = 1.0  # 1 / speed, if that is above 0
    reading_at_change: float = 0.0
    outer_reading_at_change: float = 0.0


@dataclass(eq=False, slots=True)
class Queue:
    """The requests that wait for a store or for crews, in the sequence in which they will be served."""

    first: Request | None = None
    last: Request | None = None


@dataclass(eq=False, slots=True)
class Request:
    """A work order's place in a queue."""

    order: WorkOrder
    joined: float = 0.0
    ahead: Request | None = None
    behind: Request | None = None
    store: Store | None = None  # these three are for a store's queue
    items: int = 0
    is_filled: bool = False


@dataclass(eq=False, slots=True)
class Crew:
    """A repair crew: its free members and its totals."""

    free: int
    totals: Annotated[list[float], len(CrewTotal)] = _zeros(CrewTotal)


@dataclass(eq=False, slots=True)
class CrewPool(Subject):
    """Crews that share jobs, and so a queue."""

    free: int  # members of all its crews
    queue: Embedded[Queue] = field(default_factory=Queue)


@dataclass(eq=False, slots=True, frozen=True)
class CrewClaim:
    """The members of one crew that a job needs."""

    crew: Crew
    members: int


@dataclass(eq=False, slots=True)
class Store(Subject):
    """A store of spares: its stock, its outstanding orders, its queue and its totals."""

    slot: int  # of its timer
    on_hand: int
    reorders: bool
    reorder_at: int
    order_size: int
    price: float
    holding_cost: float
    lead_time: TabulatedDistribution
    stream: Embedded[Stream]
    arrivals: list[float]  # a binary heap of the first `outstanding` entries
    counted_to: float
    outstanding: int = 0
    awaited: int = 0  # items that the jobs in its queue ask for
    queue: Embedded[Queue] = field(default_factory=Queue)
    totals: Annotated[list[float], len(StoreTotal)] = _zeros(StoreTotal)


@dataclass(eq=False, slots=True, frozen=True)
class Job:
    """A repair or a task, as all the units that it applies to share it."""

    kind: int
    number: int  # of the mode or the task
    time: TabulatedDistribution
    cost: float
    restores: int
    keep: float
    pool: CrewPool | None
    crews: Sequence[CrewClaim]
    priority: float
    finds: float = 1.0
    at_age: float = NEVER
    if_age_above: float = 0.0
    if_hazard_above: float = 0.0
    if_state_above: int = 0


@dataclass(eq=False, slots=True)
class WorkOrder(Subject):
    """One job on one unit, used again each time that the job falls due. Its number breaks ties in a queue."""

    job: Job
    time_stream: Embedded[Stream]
    predrawn_at: UInt64 = field(default=0, init=False)  # the `time_stream` counter for which the next field holds
    predrawn_duration: float = field(default=0.0, init=False)
    since: float = field(default=0.0, init=False)  # the counted time at which it entered its stage
    stage: int = field(default=NOT_DUE, init=False)
    unit: Unit
    finds_stream: Stream
    due_age: float = NEVER
    crew_request: Request | None = None
    spare_requests: Sequence[Request] = ()
    spares_awaited: int = 0  # requests not yet filled
    next_on_unit: WorkOrder | None = None


@dataclass(eq=False, slots=True)
class Mode:
    """One failure mode of one unit, with its age and the age at which it will fail."""

    age: float
    life: TabulatedDistribution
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


@dataclass(eq=False, slots=True, frozen=True)
class Network:
    """A network block as a graph, with working space for searches, and the answers of recent ones.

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
    answers: list[float]  # rows of each member's output, then the network's; kept from one history to the next


@dataclass(eq=False, slots=True, frozen=True)
class Membership:
    """A node's place in a block."""

    block: Block
    position: int


@dataclass(eq=False, slots=True)
class Node(Subject):
    """A unit or a block in a diagram. Most are in one block only, which is then quickest to reach."""

    index: int  # among all nodes, of which the units come first
    up: bool
    flow: float  # 0 without a demand
    parent: Block | None = None
    position: int = 0  # among the parent's members
    other_parents: Sequence[Membership] = ()
    is_named: bool = False  # only then is its downtime counted
    down_since: float = 0.0
    downtime: float = 0.0


@dataclass(eq=False, slots=True, kw_only=True)
class Block(Node):
    """A block of a diagram, which is up when enough of its members are, or when they connect its network."""

    members_up: int
    need: int
    network: Network | None
    flows: list[float]  # a tree: member i's stands at n + i, and entry i combines entries 2i and 2i + 1
    is_series: bool
    members: Sequence[Node]
    backup_units: Sequence[Unit] = ()  # see `control_variate_weights`
    cuts_system: bool = False
    next_to_check: Block | None = None


@dataclass(eq=False, slots=True)
class Diagram:
    """The block diagram, in one state of its units."""

    units: Sequence[Node]
    blocks: Sequence[Block]
    system: Node
    peak: float  # no flow is counted above the peak demand, which changes no result
    changed: Embedded[SubjectSet]  # blocks to evaluate again


@dataclass(eq=False, slots=True)
class Standby(Subject):
    """A standby block, which starts idle units whenever too few are running."""

    members: list[StandbyMember]
    idle: Embedded[SubjectSet]  # some may since have left service
    missing: int = 0  # needed, less those running or starting


@dataclass(eq=False, slots=True)
class StandbyMember(Subject):
    """A unit's place in a standby block, and how it starts."""

    unit: Unit
    block: Standby
    start_success: float
    start_time: TabulatedDistribution
    success_stream: Embedded[Stream]
    time_stream: Embedded[Stream]


@dataclass(eq=False, slots=True)
class SharedLoad(Subject):
    """A block whose running units share a load."""

    block: Block
    units: Sequence[Unit]
    factors: Sequence[float]  # by the number of units running
    accelerated: bool  # the load speeds up ageing; otherwise it scales the hazard
    clock: AgeingClock | None  # see `has_own_clock`


@dataclass(eq=False, slots=True, kw_only=True)
class Unit(Subject):
    """One unit of the plant: its state, its timers and its totals. Its number is also the slot of its timer."""

    dormancy: float
    condition: int
    next_condition: int = 0
    condition_factors: Sequence[float]  # by condition
    age_orders: Sequence[WorkOrder] = ()
    standby: StandbyMember | None = None
    shared_load: SharedLoad | None = None
    clock: AgeingClock | None = None  # by which it ages now; None if that is the time itself
    clock_slot: int = 0
    other_clock: AgeingClock | None = None  # under an accelerated load, by which it ages in its other duties
    other_clock_slot: int = 0
    start_ends: float = NEVER
    next_stopped: Unit | None = None
    next_responsible: Unit | None = None

    health: int = SOUND
    work: int = NO_WORK
    duty: int = RUNNING
    in_service: bool = True
    modes: list[Mode]
    capacity: float  # at most the peak demand
    aged_at: float = 0.0  # by its clock
    ageing_rate: float = 0.0  # against its clock
    hazard_factor: float = 1.0
    failure_reading: float = NEVER  # of its clock
    work_ends: float = NEVER
    in_progress: WorkOrder | None = None
    first_waiting: WorkOrder | None = None
    failed_mode: Mode | None = None
    last_round: int = 0  # within its instant, the last one in which it changed
    out_since: float = 0.0
    totals: Annotated[list[float], len(UnitTotal)] = _zeros(UnitTotal)
    node: Embedded[Node]
    backup_block: Block | None = None  # these five are for the overlap control variate; see `control_variate_weights`
    own_start: int = 0
    own_stop: int = 0
    outage_limit: float = 0.0
    probe_stream: Embedded[Stream]


@dataclass(eq=False, slots=True, frozen=True)
class SinglePoint:
    """A failure mode that stops the system alone, and the typical length of that outage."""

    unit: Unit
    mode: Mode
    outage: float


@dataclass(eq=False, slots=True)
class Condition(Subject):
    """The Markov chains of the conditions of one component's units."""

    slot: int
    every: float
    states: int
    running_sums: Sequence[float]  # [other unit's state][from][to], flattened
    units: Sequence[Unit]
    streams: Sequence[Stream]  # for each unit
    depends_on: Unit | None
    steps: int = 1


@dataclass(eq=False, slots=True)
class TaskSchedule(Subject):
    """The times at which a task with `every` or `at` falls due."""

    slot: int
    first: float
    every: float
    times: Sequence[float]  # used where `every` is 0
    orders: Sequence[WorkOrder]
    is_instant_test: bool  # a test that takes no time
    passed: int = 0


@dataclass(eq=False, slots=True)
class Target:
    """A unit that a shock may hit, and the mode in which it then fails."""

    unit: Unit
    mode: Mode
    stream: Embedded[Stream]
    is_hit: bool = False


@dataclass(eq=False, slots=True)
class Shock(Subject):
    """A common cause, whose shocks can fail several units at once."""

    slot: int
    interval: TabulatedDistribution
    hits: float
    stream: Embedded[Stream]
    targets: Sequence[Target]
    last_time: float = 0.0


@dataclass(eq=False, slots=True, frozen=True)
class Demand:
    """Demand over time: levels that each hold for one step, and then repeat."""

    step: float
    peak: float
    levels: Sequence[float]
