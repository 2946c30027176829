"""What a rare-event run keeps track of, beside the plant's own state. `forcing` explains the words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from sim.engines.compiled.backend.memory_layout import Embedded, UInt64
from sim.engines.compiled.kernel.entities import Mode, Shock, Stream, Unit

MOST_FORCED = 60
UNFORCED = 1  # the origin of a failure that was not forced; each higher bit stands for one forced event


@dataclass(eq=False, slots=True)
class FailureCause:
    """A random event that a rare-event run can force."""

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


@dataclass(eq=False, slots=True)
class UnitCauses:
    """What can be forced on one unit, and where its present failure came from."""

    unit: Unit
    modes: Sequence[FailureCause | None]
    start: FailureCause | None
    origins: int = 0
    is_forced: bool = False  # the forced sequence has failed it
    next_forced: UnitCauses | None = None


@dataclass(eq=False, slots=True)
class ForcingState:
    """The causes and origins of one history. Its lists are empty in other runs."""

    causes: Sequence[FailureCause]
    units: Sequence[UnitCauses]
    shocks: Sequence[FailureCause | None]
    store_origins: list[int]  # of the failures that took its spares since it was last well stocked
    standby_origins: list[int]  # of the failures that have left it short of running units
    selected: list[bool]  # these two are by node
    has_forced_unit: list[bool]
    first_forced: UnitCauses | None = None
    shock_origins: int = 0  # of the shock that is striking
    forced_so_far: int = 0
    likelihood_ratio: float = 1.0  # of the repairs, starts and hits drawn with other chances so far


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
    stream: Embedded[Stream]
    length: int = 0
    weight: float = 1.0
    is_complete: bool = False  # the replay has met every forced event
    is_scoring: bool = False
    has_scored: bool = False
    is_recovering: bool = False  # several of its failures have been repaired
    exposed: int = 0  # causes with exposure in the window
    likely: int = 0
    likely_exposure: float = 0.0
