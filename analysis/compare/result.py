"""The answer of `compare`."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from sim import Estimate, Notice, Scenario
from sim.estimates.estimate import COLUMNS, cells
from sim.metrics import METRICS
from sim.output_folder import StudyFiles
from sim.results import StudyResult, StudyRun, Table


@dataclass(frozen=True)
class Difference:
    """The difference between two alternatives in one metric.

    Attributes:
        metric: the metric's name.
        alternative: the name of one alternative.
        baseline: the name of the other.
        estimate: `alternative` minus `baseline`.
        better: the name of the better one; None where the interval holds 0.
        differing: the number of histories in which the two differ.
        pairing_gain: how many times more histories independent runs would need; None if too few differ.

    Example:
        >>> designs = {f"{kits} kits": ramsim.load("pump_station", kits=kits) for kits in (0, 3)}
        >>> ramsim.compare(designs, replications=100, seed=1).differences[0].better
        '3 kits'
    """

    metric: str
    alternative: str
    baseline: str
    estimate: Estimate
    better: str | None
    differing: int
    pairing_gain: float | None

    def to_dict(self) -> dict[str, Any]:
        """Return the difference as strict JSON data."""
        return vars(self) | {"estimate": self.estimate.to_dict()}


@dataclass(frozen=True)
class Comparison(StudyResult):
    """The result of `compare`: each alternative's metrics, and their differences. Times are in the first one's unit.

    Attributes:
        scenarios: the alternatives, by name.
        metrics: the estimates by alternative, then by metric.
        differences: one for every pair in every metric. Their intervals all hold at once with `run.confidence`.
        run: the engine, seed and `replications` of each alternative, and whether the result is partial.
        warnings: sentences on what the numbers cannot show.

    Example:
        >>> designs = {f"{kits} kits": ramsim.load("pump_station", kits=kits) for kits in (0, 3)}
        >>> ramsim.compare(designs, replications=100, seed=1).contenders("availability")
        ['3 kits']
    """

    _files = StudyFiles(
        "compare",
        "compare.json",
        {"differences.csv": "metric,alternative,baseline,mean,", "alternatives.csv": "alternative,metric,mean,low,"},
        charts=tuple(METRICS),
    )

    scenarios: Mapping[str, Scenario]
    metrics: Mapping[str, Mapping[str, Estimate]]
    differences: tuple[Difference, ...]
    run: StudyRun
    warnings: tuple[Notice, ...]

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
        """Return the alternatives that none is shown to beat in the `metric` of this name."""
        decided = [each for each in self.differences if each.metric == metric and each.better is not None]
        beaten = {each.baseline if each.better == each.alternative else each.alternative for each in decided}
        return [name for name in self.scenarios if name not in beaten]

    def _data(self) -> dict[str, object]:
        own = {
            name: {"parameters": each.parameters, "metrics": self.metrics[name]}
            for name, each in self.scenarios.items()
        }
        unit = next(iter(self.scenarios.values())).time_unit
        return {
            "best": self.best,
            "alternatives": own,
            "differences": self.differences,
            "time_unit": unit,
            "run": self.run,
        }

    @classmethod
    def _from_saved(cls, data: dict[str, Any], file: Path) -> Self:
        metrics = {name: each["metrics"] for name, each in data["alternatives"].items()}
        return super()._from_saved(data | {"metrics": metrics}, file)

    def _tables(self) -> dict[str, Table]:
        differences = [
            [d.metric, d.alternative, d.baseline, *cells(d.estimate), d.better, d.differing, d.pairing_gain]
            for d in self.differences
        ]
        levels = [[name, key, *cells(each)] for name, own in self.metrics.items() for key, each in own.items()]
        columns = ["metric", "alternative", "baseline", *COLUMNS, "better", "differing", "pairing_gain"]
        return {
            "differences": Table(columns, differences),
            "alternatives": Table(["alternative", "metric", *COLUMNS], levels),
        }
