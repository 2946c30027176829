"""The answer of `importance`."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sim import Estimate, Scenario, __version__
from sim.files import write_csv, write_json
from sim.notebook import ShownAsTable

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
MEASURES = ("criticality", "birnbaum", "achievement_worth", "reduction_worth")
_COLUMNS = ["unit", *(f"{measure}{end}" for measure in MEASURES for end in ("", "_low", "_high"))]


@dataclass(frozen=True)
class FailedSet:
    """Units that were out together, and the share of the system's downtime for which just these were behind it."""

    units: tuple[str, ...]
    downtime_share: Estimate


@dataclass(frozen=True)
class ImportanceRun:
    engine: str
    seed: int
    replications: int
    confidence: float
    seconds: float


@dataclass(frozen=True)
class Importance(ShownAsTable):
    """`units` has the most critical first. A measure whose denominator was 0 is left out."""

    _study = "importance"

    scenario: Scenario
    unavailability: Estimate
    units: Mapping[str, Mapping[str, Estimate]]
    failed_sets: tuple[FailedSet, ...]
    run: ImportanceRun
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "unavailability": self.unavailability.to_dict(),
            "units": {name: {key: each.to_dict() for key, each in own.items()} for name, own in self.units.items()},
            "failed_sets": [
                {"units": list(each.units), "downtime_share": each.downtime_share.to_dict()}
                for each in self.failed_sets
            ],
            "run": asdict(self.run),
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> pd.DataFrame:
        """A row for each unit, with each measure and the ends of its interval."""
        import pandas as pd

        return pd.DataFrame(self._rows(), columns=_COLUMNS).set_index("unit")

    def save(self, directory: str | os.PathLike[str]) -> Path:
        """Write importance.json, which holds the scenario too and whose path is returned, and two tables."""
        path = Path(directory) / "importance.json"
        header = {"importance_format": FORMAT, "version": __version__}
        write_json(path, {**header, **self.to_dict(), "scenario": self.scenario.to_dict()})
        write_csv(path.with_suffix(".csv"), _COLUMNS, self._rows())
        sets = [[" + ".join(each.units), *_cells(each.downtime_share)] for each in self.failed_sets]
        write_csv(path.with_name("failed_sets.csv"), ["units", "downtime_share", "low", "high"], sets)
        return path

    def _rows(self) -> list[list[object]]:
        return [
            [name, *(cell for key in MEASURES for cell in _cells(own.get(key)))] for name, own in self.units.items()
        ]


def _cells(estimate: Estimate | None) -> tuple[float, ...]:
    return (estimate.mean, estimate.low, estimate.high) if estimate else (math.nan,) * 3
