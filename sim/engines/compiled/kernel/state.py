"""The state of a whole history, and of the batch that it belongs to."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sim.engines.compiled.backend.memory_layout import Embedded, UInt64
from sim.engines.compiled.kernel import entities

MOST_FORCED = 60
UP, PLANNED_STOP, FAILURE = range(3)  # SimulationState.system_state
FINISHED, CANCELLED, ENDLESS_INSTANT, ENDLESS_HISTORY = range(4)  # how a history ends


@dataclass(eq=False, slots=True)
class IndexSet:
    """A set of small numbers that can be listed and emptied in time proportional to its size."""

    indices: list[int]
    contains: list[bool]
    size: int = 0


@dataclass(eq=False, slots=True)
class EventQueue:
    """The pending events, as one timer for each slot.

    It is a tournament tree: entry `leaves + slot` holds that timer, and entry i the earlier of entries 2i and 2i + 1.
    """

    leaves: int
    times: list[float]
    slots: list[int]
    levels_in_a_part: int  # the height of one of 128 equal parts of the tree


@dataclass(eq=False, slots=True)
class ForcedSequence:
    """The events that a replay forces, in their order, and what the replays of one history have scored."""

    causes: list[int]
    levels: list[float]  # the exposure at which each cause is forced
    scores: list[float]  # as a row
    well_stocked: Sequence[int]  # see Forcing
    traced_units: Sequence[int]  # 1 for each unit whose repair is a cause of others' wait for a crew
    discarded_changes: list[int]  # takes the replays' part of Batch.down_changes
    first_counter: UInt64
    stream: Embedded[entities.Stream]
    length: int = 0
    weight: float = 1.0
    is_complete: bool = False  # the replay has met every forced event
    is_scoring: bool = False
    has_scored: bool = False
    is_recovering: bool = False  # several of its failures have been repaired
    exposed: int = 0  # causes with exposure in the window
    likely: int = 0
    likely_exposure: float = 0.0


@dataclass(eq=False, slots=True)
class PrefetchPipeline:
    """Units that are being loaded into the cache, the latest first."""

    first: int = 0
    second: int = 0
    third: int = 0


@dataclass(eq=False, slots=True)
class Totals:
    """The running totals of the whole system in one history."""

    spare_cost: float
    downtime: float = 0.0
    failures: int = 0
    planned_stops: int = 0
    outages: int = 0
    tasks: int = 0
    repair_cost: float = 0.0
    task_cost: float = 0.0
    first_failure: float = -1.0
    unserved: float = 0.0
    shortfall_time: float = 0.0
    events: int = 0
    overlap_control: float = 0.0


@dataclass(eq=False, slots=True, frozen=True)
class CompiledPlant:
    """The plant's entities and constants. The event queue's slots number the first five lists in turn."""

    units: Sequence[entities.Unit]
    stores: Sequence[entities.Store]
    shocks: Sequence[entities.Shock]
    conditions: Sequence[entities.Condition]
    schedules: Sequence[entities.TaskSchedule]
    blocks: Sequence[entities.Block]
    named_blocks: Sequence[entities.Node]
    crews: Sequence[entities.Crew]
    standbys: Sequence[entities.Standby]
    shared_loads: Sequence[entities.SharedLoad]
    task_orders: Sequence[entities.WorkOrder]  # by task, then by unit
    opportunities: Sequence[int]  # the task orders that a system failure sets off
    causes: Sequence[entities.FailureCause]
    single_points: Sequence[entities.SinglePoint]
    system: entities.Node
    demand: entities.Demand | None
    horizon: float
    warm_up: float
    ageing_when_down: bool
    prices: float
    downtime_cost: float
    failure_cost: float
    planned_stop_cost: float
    curve_limits: Sequence[float]  # the ends of the instants at the curve's times
    most_rounds: int


@dataclass(eq=False, slots=True)
class Batch:
    """One call's request, and where its results go."""

    seed: UInt64
    history: UInt64  # the first, then the present one
    count: int
    state_words: list[int]  # the part of the state's memory that changes
    initial_words: list[int]  # what stands there before time 0
    width: int
    rows: list[float]
    down_changes: list[int]  # differences of the curve's counts
    logging: bool
    log_numbers: list[int]  # two views of one array of LOG_ENTRY
    log_times: list[float]
    cancellations: list[int]  # one counter, which another thread raises
    cancellations_before: int
    controls: bool
    forcing: bool
    sequence: Embedded[ForcedSequence]
    log_length: int = 0  # goes on counting when the log is full


@dataclass(eq=False, slots=True)
class SimulationState:
    """All that a history reads and changes. A `dirty_` set holds what has changed and must be looked at again."""

    plant: Embedded[CompiledPlant]
    batch: Batch
    event_queue: Embedded[EventQueue]
    totals: Embedded[Totals]
    due_timers: Embedded[IndexSet]  # slots beyond the units'
    dirty_units: Embedded[IndexSet]  # units that are due, or whose timers must be set again, in this round
    due_orders: Embedded[IndexSet]
    dirty_stores: Embedded[IndexSet]
    dirty_crews: Embedded[IndexSet]
    ready_units: Embedded[IndexSet]
    dirty_standbys: Embedded[IndexSet]
    dirty_loads: Embedded[IndexSet]
    dirty_flows: Embedded[IndexSet]
    stopped: Embedded[IndexSet]  # units that stopped running in this round
    responsible: Embedded[IndexSet]  # for the present outage
    worked_on: Embedded[IndexSet]  # units on which work began in this round
    forced_units: Embedded[IndexSet]  # that the forced sequence has failed
    pipeline: Embedded[PrefetchPipeline] = field(default_factory=PrefetchPipeline)
    history_key: UInt64 = 0
    controls: bool = False
    forcing: bool = False
    forced_so_far: int = 0
    likelihood_ratio: float = 1.0  # of the repairs, starts and hits drawn with other chances so far
    logging: bool = False
    now: float = 0.0
    instant_end: float = 0.0
    counted_time: float = 0.0  # now, or the end of the warm-up if that is later
    counting: bool = False  # the warm-up is over
    round: int = 0
    system_state: int = UP
    ages_stopped: bool = False  # because the system is down
    down_since: float = 0.0
    unit_failed: bool = False  # in this round
    evident_failure: bool = False  # in this round, one that is not hidden
    delivery: float = 0.0
    delivery_since: float = 0.0
