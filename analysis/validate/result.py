"""What a validation found."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from sim import Estimate, Scenario
from sim.files import write_csv, write_json
from sim.notebook import ShownAsTable
from sim.version import __version__

if TYPE_CHECKING:
    import pandas

FORMAT = 1

Verdict = Literal["confirmed", "refuted", "inconclusive", "unverifiable"]
VERDICTS: tuple[Verdict, ...] = ("confirmed", "refuted", "inconclusive", "unverifiable")

_ENDS = ("mean", "low", "high", "std_error")


@dataclass(frozen=True)
class Finding:
    """The verdict on one claim at one point."""

    id: str
    text: str
    printed: float | None  # a value that was stated
    formula: float | None  # a value that was computed
    simulated: Estimate | None  # with the interval that the verdict rests on
    tolerance: float | None  # the distance allowed, in the metric's own unit
    verdict: Verdict
    reason: str
    parameters: Mapping[str, float] = field(default_factory=dict)  # the point of the grid
    metric: str | None = None
    claimed: float | None = None  # the value that was tested
    replications: int = 0

    def to_dict(self) -> dict[str, Any]:
        simulated = self.simulated.to_dict() if self.simulated else None
        return {**vars(self), "simulated": simulated, "parameters": dict(self.parameters)}


@dataclass(frozen=True)
class Range:
    """Neighbouring values of one parameter at which a claim has the same verdict, with the others `fixed`."""

    metric: str
    parameter: str
    low: float
    high: float
    verdict: Verdict
    fixed: Mapping[str, float]


@dataclass(frozen=True)
class Validation(ShownAsTable):
    """The findings of one run. With a chance of at least `confidence`, none of the simulated verdicts is wrong."""

    _study = "validate"

    findings: tuple[Finding, ...]
    confidence: float
    seed: int
    engine: str
    replications: int = 0  # of all scenarios together
    seconds: float = 0.0
    max_seconds: float | None = None  # None for no limit
    stopped_by: str = "decided"  # or "time" or "interrupt"
    warnings: tuple[str, ...] = ()
    scenario: Scenario | None = None  # None where the claims are about several
    stated: Mapping[str, str] = field(default_factory=dict)  # each metric's claim as written
    grid: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    tolerance: str | None = None  # as asked for, such as "5%"
    method: str | None = None  # of the exact answers, where those were the claims

    def count(self, verdict: Verdict) -> int:
        return sum(finding.verdict == verdict for finding in self.findings)

    @property
    def ranges(self) -> tuple[Range, ...]:
        """The verdicts along the grid's first parameter, for each metric and each value of the other parameters."""
        along = next(iter(self.grid), "")
        found = []
        for (metric, fixed), line in self.lines().items():
            for verdict, run in groupby(line, lambda finding: finding.verdict):
                values = [finding.parameters[along] for finding in run]
                found.append(Range(metric, along, values[0], values[-1], verdict, dict(fixed)))
        return tuple(found)

    def lines(self) -> dict[tuple[str, tuple[tuple[str, float], ...]], list[Finding]]:
        """The findings in order of the grid's first parameter, by metric and values of the other parameters."""
        lines: dict[tuple[str, tuple[tuple[str, float], ...]], list[Finding]] = {}
        for finding in self.findings if self.grid else ():
            fixed = tuple((name, finding.parameters[name]) for name in list(self.grid)[1:])
            lines.setdefault((finding.metric or finding.id, fixed), []).append(finding)
        return lines

    def to_dict(self) -> dict[str, Any]:
        run = ("engine", "seed", "confidence", "replications", "seconds", "max_seconds", "stopped_by")
        return {
            "claims": [finding.to_dict() for finding in self.findings],
            "ranges": [asdict(each) for each in self.ranges],
            "stated": dict(self.stated),
            "grid": {name: list(values) for name, values in self.grid.items()},
            "tolerance": self.tolerance,
            "method": self.method,
            "run": {name: getattr(self, name) for name in run},
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> pandas.DataFrame:
        """A row for each finding. Each parameter of the grid has a column `$name`."""
        import pandas

        header, rows = self._table()
        return pandas.DataFrame(rows, columns=header)

    def save(self, directory: str | os.PathLike[str]) -> Path:
        """Write validation.json and claims.csv, and return the path of the first."""
        path = Path(directory, "validation.json")
        scenario = self.scenario.to_dict() if self.scenario else None
        write_json(path, {"validation_format": FORMAT, "version": __version__, **self.to_dict(), "scenario": scenario})
        write_csv(path.with_name("claims.csv"), *self._table())
        return path

    def _table(self) -> tuple[list[str], list[list[Any]]]:
        before = ("id", "text", "metric", "printed", "formula", "claimed", "tolerance")
        after = ("replications", "verdict", "reason")
        rows = [
            [
                *(getattr(finding, name) for name in before),
                *(finding.parameters[name] for name in self.grid),
                *(getattr(finding.simulated, name, None) for name in _ENDS),
                *(getattr(finding, name) for name in after),
            ]
            for finding in self.findings
        ]
        return [*before, *(f"${name}" for name in self.grid), *_ENDS, *after], rows
