"""The answer of `compare`."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import asdict, astuple, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sim import Estimate, Scenario, __version__
from sim.files import write_csv, write_json
from sim.notebook import ShownAsTable

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
_ESTIMATE = ["mean", "low", "high", "std_error"]
_COLUMNS = ["metric", "alternative", "baseline", *_ESTIMATE, "better", "differing", "pairing_gain"]


@dataclass(frozen=True)
class Difference:
    """`alternative` minus `baseline`, in one metric."""

    metric: str
    alternative: str
    baseline: str
    estimate: Estimate
    better: str | None  # None where the interval holds 0
    differing: int  # histories in which the two differ
    pairing_gain: float | None  # how many times more histories independent runs would need; None if too few differ

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"estimate": self.estimate.to_dict()}


@dataclass(frozen=True)
class ComparisonRun:
    engine: str
    seed: int
    replications: int  # of each alternative
    confidence: float  # that all the differences' intervals hold at once
    seconds: float


@dataclass(frozen=True)
class Comparison(ShownAsTable):
    """Times are in the first scenario's unit."""

    _study = "compare"

    scenarios: Mapping[str, Scenario]
    metrics: Mapping[str, Mapping[str, Estimate]]  # by alternative, then by metric
    differences: tuple[Difference, ...]  # every pair in every metric
    run: ComparisonRun
    warnings: tuple[str, ...]

    @property
    def compared(self) -> tuple[str, ...]:
        """The names of the metrics."""
        return tuple(next(iter(self.metrics.values())))

    @property
    def best(self) -> dict[str, str | None]:
        """For each metric, the alternative that is shown to beat all the others, if there is one."""
        wins = [(each.metric, each.better) for each in self.differences]
        rivals = len(self.scenarios) - 1
        return {
            metric: next((name for name in self.scenarios if wins.count((metric, name)) == rivals), None)
            for metric in self.compared
        }

    def contenders(self, metric: str) -> list[str]:
        """The alternatives that none is shown to beat."""
        decided = [each for each in self.differences if each.metric == metric and each.better is not None]
        beaten = {each.baseline if each.better == each.alternative else each.alternative for each in decided}
        return [name for name in self.scenarios if name not in beaten]

    def to_dict(self) -> dict[str, Any]:
        return {
            "best": self.best,
            "alternatives": {
                name: {
                    "parameters": dict(self.scenarios[name].parameters),
                    "metrics": {metric: estimate.to_dict() for metric, estimate in metrics.items()},
                }
                for name, metrics in self.metrics.items()
            },
            "differences": [each.to_dict() for each in self.differences],
            "time_unit": next(iter(self.scenarios.values())).time_unit,
            "run": asdict(self.run),
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> pd.DataFrame:
        """A row for each difference."""
        import pandas as pd

        return pd.DataFrame(self._rows(), columns=_COLUMNS)

    def save(self, directory: str | os.PathLike[str]) -> Path:
        """Write compare.json, which holds the scenarios too and whose path is returned, and two tables."""
        path = Path(directory) / "compare.json"
        scenarios = {name: scenario.to_dict() for name, scenario in self.scenarios.items()}
        write_json(path, {"compare_format": FORMAT, "version": __version__, **self.to_dict(), "scenarios": scenarios})
        write_csv(path.with_name("differences.csv"), _COLUMNS, self._rows())
        levels = [[name, key, *astuple(each)] for name, own in self.metrics.items() for key, each in own.items()]
        write_csv(path.with_name("alternatives.csv"), ["alternative", "metric", *_ESTIMATE], levels)
        return path

    def _rows(self) -> list[list[object]]:
        return [
            [d.metric, d.alternative, d.baseline, *astuple(d.estimate), d.better, d.differing, d.pairing_gain]
            for d in self.differences
        ]
