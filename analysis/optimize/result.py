"""What a search returns, and what it tells its caller meanwhile."""

import csv
import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, Self

from analysis.optimize.objectives import excess
from sim import Estimate, Notice, RamsimError, Scenario
from sim.files import CSV_ENCODING, json_bytes
from sim.io.plain_data import to_data
from sim.metrics import METRICS
from sim.output_folder import StudyFiles
from sim.results import StudyResult, StudyRun, Table

Stage = Literal["compiling", "resuming", "searching", "racing", "confirming"]


@dataclass(frozen=True, slots=True)
class SearchProgress:
    """How far a search has come, as `optimize` tells its `progress`.

    Attributes:
        stage: "searching", "racing" or "confirming"; or, once at most, "compiling" or "resuming".
        candidates: the number tried so far.
        replications: the histories so far.
        fraction: of the planned work or the time limit; None while neither gives a measure.
        seconds: the time spent so far, without compiling.

    Example:
        >>> pump = {"count": "$n", "price": 10, "life": {"exponential": {"mean": 10}}}
        >>> search = {"vary": {"n": {"choices": [1, 2, 3]}}, "minimize": "cost"}
        >>> search["subject_to"] = {"reliability": {"min": 0.99}}
        >>> keys = {"components": {"pump": pump}, "system": {"parallel": ["pump"]}, "optimize": search}
        >>> pumps = ramsim.Scenario(horizon=1, parameters={"n": 1}, **keys)
        >>> states = []
        >>> result = ramsim.optimize(pumps, progress=states.append)
        >>> states[-1].stage, states[-1].candidates
        ('confirming', 3)
    """

    stage: Stage
    candidates: int = 0
    replications: int = 0
    fraction: float | None = None
    seconds: float = 0.0


@dataclass(frozen=True)
class Candidate:
    """Values for the varied parameters, with metrics from histories that played no part in the search.

    Attributes:
        parameters: the values, by name.
        metrics: the estimates, by name. Where `exact`, an interval is the bound on the error.
        gain: over the scenario as given, on each objective; above 0 is better. Left out where it has no lower bound.
        unmet: the constraints that the intervals do not show to be met.
        exact: whether the metrics have no sampling error.

    Example:
        >>> pump = {"count": "$n", "price": 10, "life": {"exponential": {"mean": 10}}}
        >>> search = {"vary": {"n": {"choices": [1, 2, 3]}}, "minimize": "cost"}
        >>> search["subject_to"] = {"reliability": {"min": 0.99}}
        >>> keys = {"components": {"pump": pump}, "system": {"parallel": ["pump"]}, "optimize": search}
        >>> pumps = ramsim.Scenario(horizon=1, parameters={"n": 1}, **keys)
        >>> ramsim.optimize(pumps).start.unmet
        ('reliability',)
    """

    parameters: Mapping[str, float]
    metrics: Mapping[str, Estimate]
    gain: Mapping[str, Estimate]
    unmet: tuple[str, ...]
    exact: bool

    def to_dict(self) -> dict[str, Any]:
        """Return the candidate as strict JSON data."""
        return dict(to_data(vars(self)))


@dataclass(frozen=True)
class Tried:
    """A candidate as the search last saw it: rough, and flattering for those that it chose."""

    parameters: Mapping[str, float]
    means: Mapping[str, float]
    replications: int  # 0 where exact
    within_limits: bool  # by the means


@dataclass(frozen=True, kw_only=True)
class SearchRun(StudyRun):
    """How a search was run. `replications` counts the histories of all candidates."""

    algorithm: str
    simulate: bool
    effort: float
    candidates: int
    exact_candidates: int
    refused_candidates: int
    confirmation_seed: int
    confirmation_replications: int
    asked_replications: int | None  # for the confirmation; None where the effort decided
    resumed: bool
    version: str


def _is_saved_best(path: Path) -> bool:
    """Whether a best.json is just what the result beside it gives. Any other may be the user's own, or edited."""
    with suppress(RamsimError, OSError):
        return OptimizeResult.load(path.with_name("result.json"))._documents().get(path.name) == path.read_bytes()
    return False


@dataclass(frozen=True)
class OptimizeResult(StudyResult):
    """The result of `optimize`: the best candidate for one objective, or the Pareto front of several.

    With one objective, `save` also writes the best as the scenario best.json.

    Attributes:
        scenario: the one that was searched.
        objectives: "minimize" or "maximize", by metric.
        best: the winner, if there is one objective and a candidate is shown to be feasible.
        front: the trade-offs, if there are several objectives.
        closest: the nearest miss, if nothing is shown to be feasible.
        start: the scenario as given; None if it cannot be simulated.
        ties: close candidates that are not shown to be worse, nor to break a limit.
        on_bounds: "min" or "max", for each parameter of the best that lies there.
        maintenance_pays: None if there is no maintenance, or it cannot be told.
        without_maintenance: the best's parameters, with no task done and no policy.
        tried: every candidate, with the search's rough `means`.
        run: the algorithm, the seeds, the work done, and whether the result is partial.
        warnings: sentences on what the numbers cannot show.

    Example:
        >>> pump = {"count": "$n", "price": 10, "life": {"exponential": {"mean": 10}}}
        >>> search = {"vary": {"n": {"choices": [1, 2, 3]}}, "minimize": "cost"}
        >>> search["subject_to"] = {"reliability": {"min": 0.99}}
        >>> keys = {"components": {"pump": pump}, "system": {"parallel": ["pump"]}, "optimize": search}
        >>> pumps = ramsim.Scenario(horizon=1, parameters={"n": 1}, **keys)
        >>> [(role, each.parameters["n"]) for role, each in ramsim.optimize(pumps).roles()]
        [('best', 2), ('start', 1)]
    """

    _files = StudyFiles(
        "optimize",
        "result.json",
        {
            "candidates.csv": r"role,.*_low,.*_high,feasible\r\n",
            "tried.csv": rf".+,({'|'.join(METRICS)}),replications\r\n",
            "best.json": _is_saved_best,
        },
        charts=("front", "front-*", "search-*"),
        checkpoint="checkpoint.json",
    )

    scenario: Scenario
    objectives: Mapping[str, str]
    best: Candidate | None
    front: tuple[Candidate, ...]
    closest: Candidate | None
    start: Candidate | None
    ties: tuple[Candidate, ...]
    on_bounds: Mapping[str, str]
    maintenance_pays: bool | None
    without_maintenance: Candidate | None
    tried: tuple[Tried, ...]
    run: SearchRun
    warnings: tuple[Notice, ...]

    @property
    def feasible(self) -> bool:
        """Whether any candidate is shown to meet the constraints."""
        return bool(self.best or self.front)

    @property
    def studied_metrics(self) -> tuple[str, ...]:
        """The objectives, and then the other metrics that have limits."""
        limits = self.scenario.optimize.subject_to if self.scenario.optimize else {}
        return tuple(dict.fromkeys([*self.objectives, *limits]))

    def roles(self) -> Iterator[tuple[str, Candidate]]:
        """Yield each confirmed candidate, after the word for its part in the answer."""
        groups = {
            "best": [self.best],
            "front": self.front,
            "closest": [self.closest],
            "tie": self.ties,
            "start": [self.start],
            "no maintenance": [self.without_maintenance],
        }
        return ((role, candidate) for role, group in groups.items() for candidate in group if candidate)

    def _data(self) -> dict[str, object]:
        own = {name: value for name, value in vars(self).items() if name not in ("scenario", "tried", "warnings")}
        return {"objectives": self.objectives, "feasible": self.feasible, **own}

    def _saved_data(self) -> dict[str, object]:
        return {"scenario": self.scenario, "tried": self.tried}

    def _documents(self) -> dict[str, bytes]:
        best = self.best and self.scenario.with_parameters(**self.best.parameters)
        return {"best.json": json_bytes(best.to_dict())} if best else {}

    @classmethod
    def _from_saved(cls, data: dict[str, Any], file: Path) -> Self:
        result = super()._from_saved({"tried": ()} | data, file)
        return result if "tried" in data else replace(result, tried=result._tried_in(file.with_name("tried.csv")))

    def _tried_in(self, table: Path) -> tuple[Tried, ...]:
        """Version 0.1.0 saved these only as a table. There are none if that is missing, or is not this search's."""
        search, tried = self.scenario.optimize, []
        if search is None:
            raise ValueError("its scenario has no optimize section")
        with suppress(OSError, ValueError, csv.Error), table.open(encoding=CSV_ENCODING, newline="") as file:
            header, *rows = csv.reader(file)
            for *numbers, count in rows if header == self._tables()["tried"].columns else ():
                parameters = dict(zip(search.vary, map(json.loads, numbers), strict=False))
                means = dict(zip(self.studied_metrics, map(float, numbers[len(parameters) :]), strict=True))
                outside = any(excess(each, means[name], means[name]) for name, each in search.subject_to.items())
                tried.append(Tried(parameters, means, int(count), not outside))
        return tuple(tried) if len(tried) == self.run.candidates else ()

    def _parameter_columns(self) -> list[str]:
        taken = {"role", "feasible", "replications", *self.studied_metrics}
        varied = self.scenario.optimize.vary if self.scenario.optimize else {}
        return [f"${name}" if name in taken else name for name in varied]

    def _tables(self) -> dict[str, Table]:
        columns = [f"{name}{end}" for name in self.studied_metrics for end in ("", "_low", "_high")]
        rows: list[list[object]] = []
        for role, each in self.roles():
            found = [each.metrics[name] for name in self.studied_metrics]
            numbers = [number for estimate in found for number in (estimate.mean, estimate.low, estimate.high)]
            rows.append([role, *each.parameters.values(), *numbers, not each.unmet])
        tried = [[*each.parameters.values(), *each.means.values(), each.replications] for each in self.tried]
        return {
            "candidates": Table(["role", *self._parameter_columns(), *columns, "feasible"], rows),
            "tried": Table([*self._parameter_columns(), *self.studied_metrics, "replications"], tried),
        }
