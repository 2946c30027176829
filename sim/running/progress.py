"""What a running simulation tells its caller."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Progress:
    """The state of a run. The stage "compiling" is reported once, and only before the one-time compile.

    The stage "resuming" is reported once, with the histories that a checkpoint holds.
    """

    stage: Literal["compiling", "resuming", "simulating"]
    replications: int = 0
    fraction: float = 0.0  # of the whole run, from 0 to 1; a forecast unless the replications were stated
    seconds: float = 0.0
    precision: float | None = None  # relative half-width so far; None until it can be told
