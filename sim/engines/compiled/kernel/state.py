"""The state of a whole history, and of the batch that it belongs to."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from sim.engines import steps
from sim.engines.compiled.backend.memory_layout import Embedded, UInt64
from sim.engines.compiled.kernel import entities
from sim.engines.compiled.kernel.forcing_state import ForcedSequence, ForcingState
from sim.engines.compiled.kernel.subject_set import SubjectSet
from sim.engines.compiled.kernel.tables import TabulatedDistribution
from sim.engines.histories import SystemTotal

UP, PLANNED_STOP, FAILURE = range(3)  # SimulationState.system_state
FINISHED, CANCELLED, ENDLESS_INSTANT, ENDLESS_HISTORY = range(4)  # how a history ends


@dataclass(eq=False, slots=True)
class PrefetchPipeline:
    """Units that are being loaded into the cache, the latest first."""

    levels_in_a_part: int  # the height of one of 128 equal parts of the timers' tree
    first: int = 0
    second: int = 0
    third: int = 0


@dataclass(eq=False, slots=True)
class WhatIf:
    """Two copies of the diagram, which are brought up to date only when one is asked a question."""

    unfailed: Embedded[entities.Diagram]  # with every unit running that is not failed
    trial: Embedded[entities.Diagram]  # as things are, but for what one question assumes
    stale_units: Embedded[SubjectSet]


@dataclass(eq=False, slots=True, frozen=True)
class CompiledPlant:
    """The plant's entities and constants."""

    units: Sequence[entities.Unit]
    stores: Sequence[entities.Store]
    shocks: Sequence[entities.Shock]
    conditions: Sequence[entities.Condition]
    schedules: Sequence[entities.TaskSchedule]
    named_blocks: Sequence[entities.Node]
    crews: Sequence[entities.Crew]
    pools: Sequence[entities.CrewPool]
    standbys: Sequence[entities.Standby]
    shared_loads: Sequence[entities.SharedLoad]
    clocks: Sequence[entities.AgeingClock]  # inner ones first
    plant_clock: entities.AgeingClock | None  # if ages stop while the system is down
    ages_coarse_until: float  # see `ages_are_coarse_until`
    task_orders: Sequence[entities.WorkOrder]  # by task, then by unit
    opportunities: Sequence[entities.WorkOrder]  # the task orders that a system failure sets off
    single_points: Sequence[entities.SinglePoint]
    fast_units: Sequence[entities.Unit | None]  # by slot, those that the fast path serves
    what_if: WhatIf | None  # for planned stops and rare-event runs, which alone ask
    demand: entities.Demand | None
    unit_exponential: Embedded[TabulatedDistribution]
    horizon: float
    warm_up: float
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
    sequence: Embedded[ForcedSequence]
    log_length: int = 0  # goes on counting when the log is full


@dataclass(eq=False, slots=True)
class SimulationState:
    """All that a history reads and changes."""

    plant: Embedded[CompiledPlant]
    batch: Batch
    timers: Embedded[entities.TimerQueue]
    awake: Annotated[list[SubjectSet], steps.COUNT]  # for each step, the subjects that have something to do in it
    diagram: Embedded[entities.Diagram]
    totals: Annotated[list[float], len(SystemTotal)]
    pipeline: Embedded[PrefetchPipeline]
    forcing: Embedded[ForcingState]
    is_forced: bool
    delivery: float
    delivery_since: float
    history_key: UInt64 = 0
    controls: bool = False
    logging: bool = False
    now: float = 0.0
    instant_end: float = 0.0
    counted_time: float = 0.0  # now, or the end of the warm-up if that is later
    counting: float = 0.0  # 1 once the warm-up is over
    round: int = 0
    system_state: int = UP
    ages_stopped: bool = False  # because the system is down
    down_since: float = 0.0
    first_stopped: entities.Unit | None = None  # of the units that stopped running in this round
    first_responsible: entities.Unit | None = None  # of the units that began the present outage
    responsible: int = 0  # how many they are
    unit_failed: bool = False  # in this round
    evident_failure: bool = False  # in this round, one that is not hidden
    tests_in_one_step: int = 0
