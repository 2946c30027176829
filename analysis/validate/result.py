"""What a validation found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any, Literal, Self, get_args

from sim import Estimate, Notice, Scenario
from sim.estimates.estimate import COLUMNS
from sim.io.plain_data import to_data
from sim.metrics import METRICS
from sim.output_folder import StudyFiles
from sim.results import StudyResult, StudyRun, Table

Verdict = Literal["confirmed", "refuted", "inconclusive", "unverifiable"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)


@dataclass(frozen=True)
class Finding:
    """The verdict on one claim at one point.

    Attributes:
        id: a short name: the metric, and the point of the grid.
        text: the claim in words.
        printed: the claim's value, if it was stated as a number.
        formula: its value, if it was computed.
        simulated: the estimate, with the interval that the verdict rests on.
        tolerance: the distance allowed, in the metric's own unit.
        verdict: "confirmed", "refuted", "inconclusive" or "unverifiable".
        reason: why, in words.
        parameters: the point of the grid.
        metric: the metric's name.
        claimed: the value that was tested.
        replications: the histories behind the verdict.

    Example:
        >>> (finding,) = ramsim.validate("panel", {"reliability": 0.2}, seed=1).findings
        >>> finding.verdict, finding.simulated.low > finding.claimed
        ('refuted', True)
    """

    id: str
    text: str
    printed: float | None
    formula: float | None
    simulated: Estimate | None
    tolerance: float | None
    verdict: Verdict
    reason: str
    parameters: Mapping[str, float] = field(default_factory=dict)
    metric: str | None = None
    claimed: float | None = None
    replications: int = 0

    def to_dict(self) -> dict[str, Any]:
        """Return the finding as strict JSON data."""
        return {name: to_data(value) for name, value in vars(self).items()}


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
class Validation(StudyResult):
    """The result of `validate`. With a chance of at least `confidence`, none of the simulated verdicts is wrong.

    Attributes:
        findings: one for each claim at each point of the grid.
        confidence, seed, engine, rare: as they were used.
        replications: the histories of all scenarios together.
        seconds: the time spent simulating.
        max_seconds: the limit on it; None for no limit.
        stopped_by: "decided", "time" or "interrupt".
        warnings: sentences on what the verdicts cannot show.
        scenario: what the claims are about; None for those of the papers.
        stated: each metric's claim as it was written.
        grid: each parameter's values.
        tolerance: as it was asked for, such as "5%".
        method: that of the exact answers, where those were the claims.
        policy: the name of the Python policy that was attached.

    Example:
        >>> ramsim.validate("panel", {"reliability": 0.2}, grid={"interval": [50, 100]}, seed=1).count("refuted")
        2
    """

    _files = StudyFiles(
        "validate",
        "validation.json",
        {"claims.csv": "id,text,metric,printed,formula,claimed,tolerance,"},
        charts=("verdicts", *METRICS, *(f"{name}_map" for name in METRICS)),
    )

    findings: tuple[Finding, ...]
    confidence: float
    seed: int
    engine: str
    replications: int = 0
    seconds: float = 0.0
    max_seconds: float | None = None
    stopped_by: str = "decided"
    warnings: tuple[Notice, ...] = ()
    scenario: Scenario | None = None
    stated: Mapping[str, str] = field(default_factory=dict)
    grid: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    tolerance: str | None = None
    method: str | None = None
    policy: str | None = None
    rare: bool = False

    @property
    def run(self) -> StudyRun:
        """How it was simulated, as other studies give it."""
        names = ("engine", "seed", "replications", "confidence", "seconds", "stopped_by", "policy", "rare")
        return StudyRun(**{name: getattr(self, name) for name in names}, partial=self.stopped_by != "decided")

    def count(self, verdict: Verdict) -> int:
        """Return the number of findings that have this `verdict`."""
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

    def _data(self) -> dict[str, object]:
        own = {name: getattr(self, name) for name in ("ranges", "stated", "grid", "tolerance", "method")}
        return {"claims": self.findings, **own, "run": vars(self.run) | {"max_seconds": self.max_seconds}}

    @classmethod
    def _from_saved(cls, data: dict[str, Any], file: Path) -> Self:
        # Without the key "scenario", it would pass for a validation of the papers.
        return super()._from_saved(
            data | data["run"] | {"findings": data["claims"], "scenario": data["scenario"]}, file
        )

    def _tables(self) -> dict[str, Table]:
        before = ("id", "text", "metric", "printed", "formula", "claimed", "tolerance")
        after = ("replications", "verdict", "reason")
        rows = [
            [
                *(getattr(finding, name) for name in before),
                *(finding.parameters[name] for name in self.grid),
                *(getattr(finding.simulated, name, None) for name in COLUMNS),
                *(getattr(finding, name) for name in after),
            ]
            for finding in self.findings
        ]
        return {"claims": Table([*before, *(f"${name}" for name in self.grid), *COLUMNS, *after], rows)}
