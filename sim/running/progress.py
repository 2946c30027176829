"""What a running simulation tells its caller."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Progress:
    """How far a study has come. The stage "compiling" is reported once, and only before the one-time compile.

    The stage "resuming" is reported once, with the histories that a checkpoint holds.

    Attributes:
        stage: "compiling", "resuming" or "simulating".
        replications: the histories so far.
        fraction: how much of the study is done, from 0 to 1; a forecast unless the replications were stated.
        seconds: the time spent simulating so far.
        precision: the relative half-width so far; None where it cannot be told.

    Example:
        >>> states = []
        >>> result = ramsim.simulate("panel", replications=100, seed=1, progress=states.append)
        >>> states[-1].replications, states[-1].fraction
        (100, 1.0)
    """

    stage: Literal["compiling", "resuming", "simulating"]
    replications: int = 0
    fraction: float = 0.0
    seconds: float = 0.0
    precision: float | None = None
