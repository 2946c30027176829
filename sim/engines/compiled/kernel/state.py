"""The state of a whole history, and of the batch that it belongs to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from sim.engines.compiled.backend.memory_layout import Bits, Own
from sim.engines.compiled.kernel.entities import (
    Block,
    Calendar,
    Cause,
    Condition,
    Crew,
    Demand,
    Node,
    Order,
    SharedLoad,
    Shock,
    SinglePoint,
    Standby,
    Store,
    Stream,
    Unit,
)

MOST_LINKS = 60
UP, PLANNED_STOP, FAILURE = range(3)  # World.system_state
FINISHED, CANCELLED, ENDLESS_INSTANT, ENDLESS_HISTORY = range(4)  # how a history ends


@dataclass(eq=False, slots=True)
class Roster:
    """A set of small numbers that can be listed and emptied in time proportional to its size."""

    numbers: list[int]
    listed: list[bool]
    size: int = 0


@dataclass(eq=False, slots=True)
class Agenda:
    """A tournament tree: entry `leaves + slot` holds that timer, and entry i the earlier of entries 2i and 2i + 1."""

    leaves: int
    times: list[float]
    slots: list[int]
    levels_in_a_part: int  # of 128 equal parts


@dataclass(eq=False, slots=True)
class Chain:
    """The events that a replay forces, in their order, and what the replays of one history have scored."""

    causes: list[int]
    levels: list[float]
    scores: list[float]  # as a row
    well_stocked: Sequence[int]  # see Forcing
    traced_units: Sequence[int]  # 1 for each unit whose repair is blamed for keeping a crew from others
    unwanted_changes: list[int]  # takes the replays' part of Batch.down_changes
    first_counter: Bits
    stream: Own[Stream]
    length: int = 0
    weight: float = 1.0
    is_complete: bool = False  # the replay has met every link
    is_scoring: bool = False
    has_scored: bool = False
    wanders: bool = False
    exposed: int = 0  # causes, in the window
    likely: int = 0
    likely_exposure: float = 0.0


@dataclass(eq=False, slots=True)
class Pipeline:
    """Units that are being loaded into the cache, the latest first."""

    first: int = 0
    second: int = 0
    third: int = 0


@dataclass(eq=False, slots=True)
class Tally:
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
class Parts:
    """The lists and figures that no history changes. The agenda's slots number the first five lists in turn."""

    units: Sequence[Unit]
    stores: Sequence[Store]
    shocks: Sequence[Shock]
    conditions: Sequence[Condition]
    calendars: Sequence[Calendar]
    blocks: Sequence[Block]
    named_blocks: Sequence[Node]
    crews: Sequence[Crew]
    standbys: Sequence[Standby]
    shared_loads: Sequence[SharedLoad]
    task_orders: Sequence[Order]  # by task, then by unit
    opportunities: Sequence[int]  # the task orders that a system failure sets off
    causes: Sequence[Cause]
    single_points: Sequence[SinglePoint]
    system: Node
    demand: Demand | None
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

    seed: Bits
    history: Bits  # the first, then the present one
    count: int
    world_words: list[int]  # the part of the world's memory that changes
    fresh_words: list[int]  # what stands there before time 0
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
    chain: Own[Chain]
    log_length: int = 0  # goes on counting when the log is full


@dataclass(eq=False, slots=True)
class World:
    parts: Own[Parts]
    batch: Batch
    agenda: Own[Agenda]
    tally: Own[Tally]
    due_timers: Own[Roster]  # slots beyond the units'
    touched: Own[Roster]  # units that are due, or whose timers must be set again, in this round
    due_orders: Own[Roster]
    stirred_stores: Own[Roster]
    stirred_crews: Own[Roster]
    ready_units: Own[Roster]
    stirred_standbys: Own[Roster]
    stirred_loads: Own[Roster]
    stirred_flows: Own[Roster]
    stopped: Own[Roster]  # units that stopped running in this round
    blamed: Own[Roster]  # for the present outage
    worked_on: Own[Roster]  # units on which work began in this round
    marked_units: Own[Roster]  # that the chain has failed
    pipeline: Own[Pipeline] = field(default_factory=Pipeline)
    history_key: Bits = 0
    controls: bool = False
    forcing: bool = False
    links_met: int = 0
    likelihood_ratio: float = 1.0  # of the repairs, starts and hits drawn with other chances so far
    logging: bool = False
    now: float = 0.0
    instant_end: float = 0.0
    clock: float = 0.0  # now, but not before the warm-up's end: differences of it are time that counts
    counting: bool = False
    round: int = 0
    system_state: int = UP
    frozen: bool = False  # ages are stopped because the system is down
    down_since: float = 0.0
    unit_failed: bool = False  # in this round
    failure_seen: bool = False  # in this round, one that is not hidden
    delivery: float = 0.0
    delivery_since: float = 0.0
