"""The answer of `solve`."""

from collections.abc import Mapping
from dataclasses import dataclass

from analysis.exact.answer import ExactValue
from sim import Notice, Scenario
from sim.output_folder import StudyFiles
from sim.results import StudyResult, Table

_COLUMNS = ("metric", "mean", "error_bound")


@dataclass(frozen=True)
class ExactResult(StudyResult):
    """The result of `exact`: a scenario's metrics, calculated without simulation.

    Attributes:
        scenario: what was calculated.
        method: the methods that gave the values, in words.
        metrics: each value with a bound on its error, by the metric's name.
        left_out: the reason, by name, for each metric that no method gives.
        warnings: those about the scenario.

    Example:
        >>> list(ramsim.exact("panel").to_frame().columns)
        ['mean', 'error_bound']
    """

    _files = StudyFiles("exact", "exact.json", {"exact.csv": ",".join(_COLUMNS)}, charts=("chances",))

    scenario: Scenario
    method: str
    metrics: Mapping[str, ExactValue]
    left_out: Mapping[str, str]
    warnings: tuple[Notice, ...] = ()

    def _data(self) -> dict[str, object]:
        return {"metrics": self.metrics, "method": self.method, "left_out": self.left_out}

    def _tables(self) -> dict[str, Table]:
        rows = [(name, value.mean, value.error_bound) for name, value in self.metrics.items()]
        return {"exact": Table(_COLUMNS, rows, keys=1)}
