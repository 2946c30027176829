"""What one trial found, and the file of such records."""

import json
import math
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import NamedTuple

from benchmarks.calibration.truth import SHARES, size


class Trial(NamedTuple):
    """One study of one plant. `plant_seed` draws the plant, and `seed` its histories."""

    kind: str
    family: str
    number: int
    seed: int
    plant_seed: int = 0


@dataclass(frozen=True)
class Interval:
    """An interval beside the truth, which is known to within `error`.

    Attributes:
        of: the design, or the two whose difference it is.
        main: whether this is the metric by which the plant is judged.
    """

    metric: str
    of: str
    main: bool
    truth: float
    error: float
    low: float
    high: float
    difference: bool = False

    @property
    def covers(self) -> bool:
        return self.low - self.error <= self.truth <= self.high + self.error

    @property
    def width(self) -> float:
        """Half the width, over the truth."""
        scale = abs(self.truth) if self.difference else size(self.metric, self.truth)
        return (self.high - self.low) / 2 / scale if scale else math.inf

    @property
    def far_off(self) -> bool:
        """Whether the truth is more than twice, or less than half, the nearer end.

        An end of a difference may be near 0 by chance, so there the truth must also be a whole width away.
        """
        truth, end = self.truth, min(max(self.truth, self.low), self.high)
        if self.covers or (self.difference and abs(truth - end) <= self.high - self.low):
            return False
        if self.metric in SHARES and truth > 0.5:
            truth, end = 1 - truth, 1 - end
        return not 0.5 <= end / truth <= 2 if truth else True


@dataclass
class Record:
    """The outcome of a trial.

    Attributes:
        verdict: "right", "wrong" or "undecided", for a study that names a winner or judges a claim.
        notices: the codes of the notices that cast doubt on the numbers.
        error: what the study raised, if it did.
        seconds: of CPU.
    """

    trial: Trial
    intervals: list[Interval] = field(default_factory=list)
    verdict: str | None = None
    notices: list[str] = field(default_factory=list)
    error: str | None = None
    seconds: float = 0.0


def append(file: Path, record: Record) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("a") as lines:
        lines.write(json.dumps(asdict(record)) + "\n")


def read(file: Path) -> dict[Trial, Record]:
    """The latest record of each trial."""
    records = {}
    for data in map(json.loads, file.read_text().splitlines() if file.exists() else []):
        trial, intervals = Trial(*data["trial"]), [Interval(**each) for each in data["intervals"]]
        records[trial] = Record(**data | {"trial": trial, "intervals": intervals})
    return records
