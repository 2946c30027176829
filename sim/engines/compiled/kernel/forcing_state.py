"""What a rare-event run keeps track of, beside the plant's own state. `forcing` explains the words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from sim.engines.compiled.backend.memory_layout import Embedded, UInt64
from sim.engines.compiled.kernel.entities import Mode, Shock, Standby, Stream, Unit

MOST_FORCED = 60
MOST_BRANCHES = 16  # from one segment of a window
UNFORCED = 1  # the origin of a failure that was not forced; each higher bit stands for one forced event


@dataclass(eq=False, slots=True)
class FailureCause:
    """A random event that a rare-event run can force."""

    number: int
    unit: Unit | None
    mode: Mode | None = None
    shock: Shock | None = None
    is_discrete: bool = False  # it has a chance at certain moments, and no hazard
    down_time: float = 0.0  # about how long the failure lasts
    past_exposure: float = 0.0  # before the present wait
    wait: float = 0.0
    origin: int = UNFORCED
    segment_start: float = 0.0  # its exposure then
    exposure: float = 0.0  # within the segment
    share: float = 0.0  # of the segment's branches
    criticality: float = 0.0  # these two are described in `steering`
    is_affected: bool = False


@dataclass(eq=False, slots=True)
class UnitCauses:
    """What can be forced on one unit, and where its present state came from."""

    unit: Unit
    modes: Sequence[FailureCause | None]
    start: FailureCause | None
    condition_step: FailureCause | None
    rare_steps: Sequence[float]  # their chances, laid out as Condition.running_sums; 0 for the other steps
    is_traced: bool  # whether its repair counts as a cause of others' wait for a crew
    moves_tasks: bool  # see `UnitRisk`
    origins: int = 0  # of its failure
    own_origin: int = 0  # the part of those that is the failure itself
    duty_origins: int = 0  # of its running in place of another, or its lying idle
    age_origins: int = 0  # of its first failure, if that `moves_tasks`
    condition_origins: int = 0
    task_origins: int = 0  # of what has set off its task, or is holding it up
    is_listed: bool = False  # among those that have had a forced origin
    next_listed: UnitCauses | None = None


@dataclass(eq=False, slots=True, frozen=True)
class CutSets:
    """The minimal cut sets as in `CutSetDiagram`, how often each unit is down, and working space for `steering`."""

    order: Sequence[int] = ()
    levels: Sequence[int] = ()  # empty if there are too many
    with_unit: Sequence[int] = ()
    without_unit: Sequence[int] = ()
    root: int = 0
    failure_rates: Sequence[float] = ()  # these three are by unit: see `UnitRisk`
    down_times: Sequence[float] = ()
    other_chances: Sequence[float] = ()
    chances: list[float] = field(default_factory=list)  # by level
    required_above: list[int] = field(default_factory=list)  # by level, and one more
    sums: list[float] = field(default_factory=list)  # by node
    reach: list[float] = field(default_factory=list)
    importance: list[float] = field(default_factory=list)  # by unit


@dataclass(eq=False, slots=True)
class ForcingState:
    """The causes and origins of one history. Its lists are empty in other runs."""

    branch_stream: Embedded[Stream]
    roulette_stream: Embedded[Stream]
    cut_sets: Embedded[CutSets] = field(default_factory=CutSets)
    causes: Sequence[FailureCause] = ()
    units: Sequence[UnitCauses] = ()
    shocks: Sequence[FailureCause | None] = ()
    unlike_standbys: Sequence[Standby] = ()  # in which it matters which units are on duty
    first_duties: Sequence[int] = ()  # by unit
    well_stocked: Sequence[int] = ()  # these three are as in `Forcing`
    first_failures: float = 1.0
    downtime: float = 0.0
    store_origins: list[int] = field(default_factory=list)  # of the failures since it was last well stocked
    standby_origins: list[int] = field(default_factory=list)  # of the failures that have left it short
    first_listed: UnitCauses | None = None
    has_task_origins: bool = False  # any unit
    shock_origins: int = 0  # of the shock that is striking
    forced_so_far: int = 0
    has_drawn_chance: bool = False  # for a discrete cause, since the last forced event
    likelihood_ratio: float = 1.0  # of all that was drawn from tilted distributions so far
    unforced_stops: int = 0  # counts units taken out by tasks, and by failures that cannot be forced
    unforced_stop_ends: float = 0.0


@dataclass(eq=False, slots=True)
class Snapshot:
    """A saved copy of the simulation's state."""

    words: list[int]


@dataclass(eq=False, slots=True)
class Window:
    """The time for which a sequence of forced events has an effect, and the branches that are to leave from it."""

    segment_start: Snapshot
    segment_end: Snapshot
    causes: list[int]  # these four are by branch of the present segment
    levels: list[float]  # the exposure at which the cause is forced
    weights: list[float]
    keys: list[UInt64]  # for new random numbers from then on
    branches: int = 0  # still to be followed; the one being followed has this position
    weight: float = 1.0
    start: float = 0.0
    end: float = 0.0
    segments: int = 0
    is_at_start: bool = True  # no segment has been run again yet
    has_segments_left: bool = False


@dataclass(eq=False, slots=True)
class ForcedSequence:
    """The events that are being forced, and what the branches of one history have scored.

    Event n is the branch that is being followed from window n. Window 0 is the unforced history.
    """

    windows: Sequence[Window] = ()
    scores: list[float] = field(default_factory=list)  # as a row
    discarded_changes: list[int] = field(default_factory=list)  # takes the branches' part of Batch.down_changes
    length: int = 0
    weight: float = 0.0  # 0 while a stretch that has been scored is run again
    is_scoring: bool = False
    has_scored: bool = False
    rounds: int = 0  # in all branches of this history
    round_limit: int = 0  # beyond which no branch is split
