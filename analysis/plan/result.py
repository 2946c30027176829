"""The answer of `plan`."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.plan.loading import PLAN_FORMAT
from analysis.plan.problems import Problem
from analysis.plan.solution import Design, Point, Solution
from sim import Result, Scenario, __version__
from sim.files import atomic_file, write_csv, write_json
from sim.io.yaml_text import to_yaml
from sim.model.schema_model import plain
from sim.notebook import ShownAsTable

if TYPE_CHECKING:
    import pandas as pd

_ROUNDING = 1e-9  # a gap below this is none


@dataclass(frozen=True, repr=False)
class Plan(ShownAsTable):
    """The best design found, a bound on any other, and `simulation`: the design's simulated result, if asked for."""

    _study = "plan"

    problem: Problem
    solution: Solution
    simulation: Result | None = None
    seconds: float = 0.0  # spent searching
    warnings: tuple[str, ...] = ()

    @property
    def kind(self) -> str:
        return self.problem.plan

    @property
    def objective(self) -> float:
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
        return self.solution.cost

    @property
    def design(self) -> Design:
        return self.solution.design

    @property
    def figures(self) -> Mapping[str, float]:
        return self.solution.figures

    @property
    def front(self) -> Sequence[Point]:
        return self.solution.front

    @property
    def scenario(self) -> Scenario:
        return self.solution.scenario

    def __repr__(self) -> str:
        return f"Plan({self.kind}, objective={self.objective:.9g}, bound={self.bound:.9g}, cost={self.cost:.9g})"

    def to_dict(self) -> dict[str, Any]:
        solution, simulated = self.solution, self.simulation.to_dict() if self.simulation else None
        data = {
            "kind": self.kind,
            "objective_name": solution.objective_name,
            "maximize": solution.maximize,
            **_point(solution),
            "bound": self.bound,
            "gap": self.gap,
            **({"front": [_point(point) for point in self.front]} if self.front else {}),
            "formula": solution.formula,
            "simulated": simulated and {"metrics": simulated["metrics"], "run": simulated["run"]},
            "method": solution.method,
            "stopped_by": solution.stopped_by,
            "seconds": self.seconds,
            "warnings": self.warnings,
        }
        return dict(_strict(plain(data)))

    def to_frame(self) -> pd.DataFrame:
        """A row for each point of the front; without a front, the rows of the design."""
        import pandas as pd

        return pd.DataFrame(self._front_rows() or design_rows(self.design))

    def save(self, directory: str | os.PathLike[str]) -> Path:
        """Write `plan.json`, which holds the problem too, `scenario.yaml` and tables. Returns the path of the first."""
        path = Path(directory) / "plan.json"
        replaces_a_plan = os.path.isfile(path)
        header = {"plan_format": PLAN_FORMAT, "version": __version__}
        write_json(path, {**header, **self.to_dict(), "problem": self.problem.to_dict()})
        with atomic_file(path.with_name("scenario.yaml")) as file:
            file.write(to_yaml(self.scenario.to_dict()))
        _write_rows(path.with_name("design.csv"), design_rows(self.design))
        if self.front:
            _write_rows(path.with_name("front.csv"), self._front_rows())
            rows = [{"point": i, **row} for i, point in enumerate(self.front, 1) for row in design_rows(point.design)]
            _write_rows(path.with_name("front-designs.csv"), rows)
        elif replaces_a_plan:  # an earlier plan's front would pass for this one's
            for name in ("front.csv", "front-designs.csv"):
                path.with_name(name).unlink(missing_ok=True)
        return path

    def _front_rows(self) -> list[dict[str, Any]]:
        return [
            {"point": i, "objective": point.objective, "cost": point.cost, **point.figures}
            for i, point in enumerate(self.front, 1)
        ]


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


def _write_rows(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    columns = columns_of(rows)
    write_csv(path, columns, ([row.get(column) for column in columns] for row in plain(rows)))


def _point(point: Point) -> dict[str, Any]:
    return {"objective": point.objective, "cost": point.cost, "design": point.design, "figures": point.figures}


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_strict(inner) for inner in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
