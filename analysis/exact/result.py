"""The answer of `solve`."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.exact.answer import ExactValue
from sim import Scenario, __version__
from sim.files import write_csv, write_json
from sim.notebook import ShownAsTable

if TYPE_CHECKING:
    import pandas as pd

EXACT_FORMAT = 1
_COLUMNS = ["metric", "mean", "error_bound"]


@dataclass(frozen=True)
class ExactResult(ShownAsTable):
    """`left_out` gives the reason for each metric that no method could answer."""

    _study = "exact"

    scenario: Scenario
    method: str
    metrics: Mapping[str, ExactValue]
    left_out: Mapping[str, str]
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "metrics": {name: asdict(value) for name, value in self.metrics.items()},
            "method": self.method,
            "left_out": dict(self.left_out),
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> pd.DataFrame:
        """A row for each metric, with its `mean` and `error_bound`."""
        import pandas as pd

        return pd.DataFrame(self._rows(), columns=_COLUMNS).set_index("metric")

    def save(self, directory: str | os.PathLike[str]) -> Path:
        """Write `exact.json`, which holds the scenario too, and `exact.csv`. Returns the path of the first."""
        path = Path(directory) / "exact.json"
        header = {"exact_format": EXACT_FORMAT, "version": __version__}
        write_json(path, {**header, **self.to_dict(), "scenario": self.scenario.to_dict()})
        write_csv(path.with_suffix(".csv"), _COLUMNS, self._rows())
        return path

    def _rows(self) -> list[tuple[str, float, float]]:
        return [(name, value.mean, value.error_bound) for name, value in self.metrics.items()]
