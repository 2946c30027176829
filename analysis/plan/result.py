"""The answer of `plan`."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from analysis.plan.kinds import planner
from analysis.plan.loading import load_problem
from analysis.plan.problems import Problem
from analysis.plan.solution import Design, Point, Solution
from sim import Notice, RamsimError, Result, Scenario
from sim.estimates.tables import Band, Curves
from sim.files import csv_bytes
from sim.io.plain_data import from_data, to_data
from sim.io.yaml_text import to_yaml
from sim.output_folder import StudyFiles
from sim.results import StudyResult, Table

DESIGN_FILES, FRONT_FILES = ("scenario.yaml", "design.csv"), ("front.csv", "front-designs.csv")

# What version 0.1.0 did not save of the simulation.
_NO_TABLES = dict.fromkeys(("units", "blocks", "crews", "stores", "costs", "percentiles"), dict[str, object]())
_NO_CURVES = Curves((), Band((), (), ()), Band((), (), ()))
_ROUNDING = 1e-9  # a gap below this is none


def _is_as_saved(path: Path) -> bool:
    """Whether the plan.json beside this file gives just this file. Users edit these, and no heading marks them."""
    with suppress(RamsimError):
        return Plan.load(path.parent)._documents().get(path.name) == path.read_bytes()
    return False


@dataclass(frozen=True, repr=False)
class Plan(StudyResult):
    """The result of `plan`: the best design found, a bound on any other, and the design's simulation.

    Attributes:
        problem: the problem that was solved.
        solution: the search's answer. The properties below give most of it; it also has `formula`, `method` and
            `stopped_by`, which is "time" or "interrupt" if the search was cut short.
        simulation: the design's simulated `Result`; None if it was not simulated.
        seconds: the time spent searching.
        warnings: sentences on what the numbers cannot show.

    Example:
        >>> best = ramsim.plan("spares", "spares", simulate=False)
        >>> best.design, best.gap
        ({'standby': 3, 'shelf': 2}, 0.0)
    """

    _files = StudyFiles(
        "plan",
        "plan.json",
        dict.fromkeys((*DESIGN_FILES, *FRONT_FILES), _is_as_saved),
        charts=("availability", "cost", "design", "front", "reliability", "schedule"),
    )

    problem: Problem
    solution: Solution
    simulation: Result | None = None
    seconds: float = 0.0
    warnings: tuple[Notice, ...] = ()

    @property
    def kind(self) -> str:
        """The kind of problem, such as "spares"."""
        return self.problem.plan

    @property
    def objective(self) -> float:
        """The design's value of what was optimised."""
        return self.solution.objective

    @property
    def bound(self) -> float:
        """No design within the limits has a better objective."""
        return self.solution.bound

    @property
    def gap(self) -> float:
        """|bound − objective|, as a share of the larger of the two in size. 0 proves the design best."""
        if not math.isfinite(self.bound):
            return math.inf
        share = abs(self.bound - self.objective) / (max(abs(self.bound), abs(self.objective)) or 1)
        return float(share) if share > _ROUNDING else 0.0

    @property
    def cost(self) -> float:
        """The design's cost."""
        return self.solution.cost

    @property
    def design(self) -> Design:
        """The design as JSON data: a list of rows, or a mapping."""
        return self.solution.design

    @property
    def figures(self) -> Mapping[str, float]:
        """Further numbers about the design, by name."""
        return self.solution.figures

    @property
    def front(self) -> Sequence[Point]:
        """The trade-off with cost, the cheapest design first; empty unless it was asked for."""
        return self.solution.front

    @property
    def scenario(self) -> Scenario:
        """The design as a scenario."""
        return self.solution.scenario

    def __repr__(self) -> str:
        return f"Plan({self.kind}, objective={self.objective:.9g}, bound={self.bound:.9g}, cost={self.cost:.9g})"

    def _data(self) -> dict[str, object]:
        solution, simulated = self.solution, self.simulation
        return {
            "kind": self.kind,
            **{key: getattr(solution, key) for key in ("objective_name", "maximize", "objective", "cost")},
            **{key: getattr(self, key) for key in ("design", "figures", "bound", "gap")},
            **({"front": self.front} if self.front else {}),
            "formula": solution.formula,
            "simulated": simulated and {"metrics": simulated.metrics, "run": simulated.run},
            "method": solution.method,
            "stopped_by": solution.stopped_by,
            "seconds": self.seconds,
        }

    def _saved_data(self) -> dict[str, object]:
        return {"simulation": self.simulation, "problem": self.problem}

    @classmethod
    def _from_saved(cls, data: dict[str, Any], file: Path) -> Self:
        problem, design = load_problem(None, dict(data["problem"])), _with_infinities(data["design"])
        scenario = planner(problem.plan).scenario_of(problem, design)
        bound = (math.inf if data["maximize"] else -math.inf) if data["bound"] is None else data["bound"]
        solution = from_data(Solution, data | {"bound": bound}, design=design, scenario=scenario, warnings=())
        if simulated := data["simulated"]:
            whole = data.get("simulation") or {**_NO_TABLES, "curves": to_data(_NO_CURVES), **simulated}
            simulated = from_data(Result, whole | {"warnings": whole.get("notices", ())}, scenario=scenario)
        return from_data(cls, data, problem=problem, solution=solution, simulation=simulated)

    def _tables(self) -> dict[str, Table]:
        design, points = {"design": _table(design_rows(self.design))}, dict(enumerate(self.front, 1))
        front = [{"point": i, "objective": p.objective, "cost": p.cost, **p.figures} for i, p in points.items()]
        designs = [{"point": i, **row} for i, point in points.items() for row in design_rows(point.design)]
        return {"front": _table(front), **design, "front-designs": _table(designs)} if points else design

    def _documents(self) -> dict[str, bytes]:
        """The scenario and the tables. Here even an empty design gets its file."""
        tables = {f"{name}.csv": csv_bytes(*table[:2]) for name, table in self._tables().items()}
        return tables | {"scenario.yaml": to_yaml(self.scenario.to_dict()).encode()}


def design_rows(design: Design) -> list[dict[str, Any]]:
    """A design as a table. Where it is a mapping with a table in it, its single values repeat in each row."""
    if not isinstance(design, Mapping):
        return [dict(row) for row in design]
    tables = {key: rows for key, rows in design.items() if isinstance(rows, list | tuple)}
    single = {key: value for key, value in design.items() if key not in tables}
    rows = [row if isinstance(row, Mapping) else {key: row} for key, table in tables.items() for row in table]
    return [{**row, **single} for row in rows] or [single]


def columns_of(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    return list(dict.fromkeys(key for row in rows for key in row))


def _table(rows: Sequence[Mapping[str, Any]]) -> Table:
    columns = columns_of(rows)
    return Table(columns, [[row.get(column) for column in columns] for row in rows])


def _with_infinities(value: Any) -> Any:
    """A design from JSON, where an open end is null."""
    if isinstance(value, dict):
        return {key: _with_infinities(inner) for key, inner in value.items()}
    return list(map(_with_infinities, value)) if isinstance(value, list) else math.inf if value is None else value
