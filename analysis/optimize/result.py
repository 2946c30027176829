"""What a search returns, and what it tells its caller meanwhile."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from sim import Estimate, Scenario
from sim.files import write_csv, write_json
from sim.notebook import ShownAsTable

if TYPE_CHECKING:
    import pandas

FORMAT = 1

Stage = Literal["compiling", "searching", "racing", "confirming"]


@dataclass(frozen=True, slots=True)
class SearchProgress:
    """The state of a search. The stage "compiling" is reported once, and only before the one-time compile."""

    stage: Stage
    candidates: int = 0
    replications: int = 0
    fraction: float | None = None  # of the work planned; None while nothing has had to be simulated
    seconds: float = 0.0


@dataclass(frozen=True)
class Candidate:
    """Values for the varied parameters, with metrics from histories that played no part in the search."""

    parameters: Mapping[str, float]
    metrics: Mapping[str, Estimate]  # where `exact`, the interval is the bound on the error
    gain: Mapping[str, Estimate]  # over the starting policy on each objective; above 0 is better
    unmet: tuple[str, ...]  # the constraints that the intervals do not show to be met
    exact: bool

    def to_dict(self) -> dict[str, Any]:
        return {
            "parameters": dict(self.parameters),
            "metrics": {name: estimate.to_dict() for name, estimate in self.metrics.items()},
            "gain": {name: estimate.to_dict() for name, estimate in self.gain.items()},
            "unmet": list(self.unmet),
            "exact": self.exact,
        }


@dataclass(frozen=True)
class Tried:
    """A candidate as the search last saw it: rough, and flattering for those that it chose."""

    parameters: Mapping[str, float]
    means: Mapping[str, float]
    replications: int  # 0 where exact
    within_limits: bool  # by the means


@dataclass(frozen=True)
class SearchRun:
    algorithm: str
    seed: int
    simulate: bool
    effort: float
    confidence: float
    engine: str | None  # None if nothing was simulated
    candidates: int
    exact_candidates: int
    refused_candidates: int
    replications: int
    confirmation_seed: int
    confirmation_replications: int
    asked_replications: int | None  # for the confirmation; None where the effort decided
    seconds: float
    resumed: bool
    partial: bool
    stopped_by: str  # "finished", "time" or "interrupt"
    version: str


@dataclass(frozen=True)
class OptimizeResult(ShownAsTable):
    """One objective gives `best`, several give `front`. If nothing is shown to be feasible there is only `closest`."""

    _study = "optimize"

    scenario: Scenario
    objectives: Mapping[str, str]  # "minimize" or "maximize"
    best: Candidate | None
    front: tuple[Candidate, ...]
    closest: Candidate | None
    start: Candidate | None  # the scenario as given; None if it cannot be simulated
    ties: tuple[Candidate, ...]  # not shown to be worse than the best or the front, nor to break a limit
    on_bounds: Mapping[str, str]  # "min" or "max", for each parameter of the best that lies there
    maintenance_pays: bool | None  # None if there is none, or it cannot be told
    without_maintenance: Candidate | None  # the best's parameters, with no task done
    tried: tuple[Tried, ...]
    run: SearchRun
    warnings: tuple[str, ...]

    @property
    def feasible(self) -> bool:
        return bool(self.best or self.front)

    @property
    def studied_metrics(self) -> tuple[str, ...]:
        """The objectives, and then the other metrics that have limits."""
        limits = self.scenario.optimize.subject_to if self.scenario.optimize else {}
        return tuple(dict.fromkeys([*self.objectives, *limits]))

    def roles(self) -> Iterator[tuple[str, Candidate]]:
        """Each confirmed candidate, after the word for its part in the answer."""
        groups = {
            "best": [self.best],
            "front": self.front,
            "closest": [self.closest],
            "tie": self.ties,
            "start": [self.start],
            "no maintenance": [self.without_maintenance],
        }
        return ((role, candidate) for role, group in groups.items() for candidate in group if candidate)

    def to_dict(self) -> dict[str, Any]:
        return {
            "objectives": dict(self.objectives),
            "feasible": self.feasible,
            "best": self.best and self.best.to_dict(),
            "front": [candidate.to_dict() for candidate in self.front],
            "closest": self.closest and self.closest.to_dict(),
            "start": self.start and self.start.to_dict(),
            "ties": [candidate.to_dict() for candidate in self.ties],
            "on_bounds": dict(self.on_bounds),
            "maintenance_pays": self.maintenance_pays,
            "without_maintenance": self.without_maintenance and self.without_maintenance.to_dict(),
            "run": asdict(self.run),
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> pandas.DataFrame:
        """A row for each confirmed candidate."""
        import pandas

        header, rows = self._table()
        return pandas.DataFrame(rows, columns=header)

    def save(self, directory: str | os.PathLike[str]) -> Path:
        """Write result.json, whose path is returned, two tables, and the best as the scenario best.json."""
        folder = Path(directory)
        document = {"optimize_format": FORMAT, **self.to_dict(), "scenario": self.scenario.to_dict()}
        write_json(folder / "result.json", document)
        write_csv(folder / "candidates.csv", *self._table())
        write_csv(
            folder / "tried.csv",
            [*self._parameter_columns(), *self.studied_metrics, "replications"],
            [[*each.parameters.values(), *each.means.values(), each.replications] for each in self.tried],
        )
        if self.best:
            write_json(folder / "best.json", self.scenario.with_parameters(**self.best.parameters).to_dict())
        else:  # an earlier search's winner must not pass for this one's
            (folder / "best.json").unlink(missing_ok=True)
        return folder / "result.json"

    def _parameter_columns(self) -> list[str]:
        taken = {"role", "feasible", "replications", *self.studied_metrics}
        varied = self.scenario.optimize.vary if self.scenario.optimize else {}
        return [f"${name}" if name in taken else name for name in varied]

    def _table(self) -> tuple[list[str], list[list[object]]]:
        columns = [f"{name}{end}" for name in self.studied_metrics for end in ("", "_low", "_high")]
        rows: list[list[object]] = []
        for role, each in self.roles():
            found = [each.metrics[name] for name in self.studied_metrics]
            numbers = [number for estimate in found for number in (estimate.mean, estimate.low, estimate.high)]
            rows.append([role, *each.parameters.values(), *numbers, not each.unmet])
        return ["role", *self._parameter_columns(), *columns, "feasible"], rows
