"""The result of a stress test, as data, tables and files."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, fields, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.stress.findings import BreakPoint, Findings, Outcome, Verdict, worst_of
from analysis.stress.fitted import FittedDoubt
from sim import Estimate, Scenario
from sim.files import write_csv, write_json
from sim.notebook import ShownAsTable

if TYPE_CHECKING:
    import pandas

FORMAT = 1

Table = tuple[list[str], list[list[object]]]


@dataclass(frozen=True)
class StressRun:
    seed: int
    effort: float
    confidence: float
    risk: float
    draws: int
    sweep: Mapping[str, Sequence[str]]  # as it was asked for
    doubts_from_python: bool  # which no file holds
    engine: str
    cases: int
    replications: int
    seconds: float
    version: str


@dataclass(frozen=True)
class StressResult(ShownAsTable):
    """`policies` has the findings for each scenario, in the order given. `metrics[0]` is the one ranked by."""

    _study = "stress"

    scenarios: Mapping[str, Scenario]
    metrics: tuple[str, ...]
    doubts: tuple[str, ...]
    swept: Mapping[str, Sequence[float]]
    policies: tuple[Findings, ...]
    run: StressRun
    warnings: tuple[str, ...]
    fitted: tuple[FittedDoubt, ...] = ()

    @property
    def verdict(self) -> Verdict:
        return worst_of(*(policy.verdict for policy in self.policies))

    @property
    def passed(self) -> bool:
        """Whether every requirement of every policy is shown to be met."""
        return self.verdict == "holds"

    def to_dict(self) -> dict[str, Any]:
        keys = ("passed", "verdict", "metrics", "doubts", "swept", "policies", "run", "warnings")
        return {key: _plain(getattr(self, key)) for key in keys}

    def to_frame(self) -> pandas.DataFrame:
        """A row for each case of each policy: as stated, swept, in the tornado, stressed or drawn."""
        import pandas

        header, rows = self._cases()
        return pandas.DataFrame(rows, columns=header)

    def save(self, directory: str | os.PathLike[str]) -> Path:
        """Write result.json, whose path is returned, and a CSV file for each table that has rows."""
        folder = Path(directory)
        scenarios = {name: scenario.to_dict() for name, scenario in self.scenarios.items()}
        kept = {"scenario": next(iter(scenarios.values()))} if len(scenarios) == 1 else {"scenarios": scenarios}
        write_json(folder / "result.json", {"stress_format": FORMAT, **self.to_dict(), **kept, **self._fit_draws()})
        breaks: list[list[object]] = [
            [each.name, *astuple(point)] for each in self.policies for point in each.break_points
        ]
        tables: dict[str, Table] = {
            "cases": self._cases(),
            "break_points": (["policy", *(field.name for field in fields(BreakPoint))], breaks),
            "estimates": (["policy", "metric", "quantity", "of", "mean", "low", "high"], list(self._estimates())),
        }
        for name, (header, rows) in tables.items():
            if rows:
                write_csv(folder / f"{name}.csv", header, rows)
            else:  # an earlier run's table must not pass for this one's
                (folder / f"{name}.csv").unlink(missing_ok=True)
        return folder / "result.json"

    def _fit_draws(self) -> dict[str, Any]:
        """What `--fit` needs to repeat the test without the fits' own files."""
        return {"stress_format": FORMAT, "fitted": _plain(self.fitted)} if self.fitted else {}

    def _cases(self) -> Table:
        cases = [(each.name, kind, case) for each in self.policies for kind, case in _outcomes(each)]
        names = list(dict.fromkeys(name for *_, case in cases for name in case.parameters))
        header = ["policy", "kind", "case", *(f"${name}" for name in names), "verdict", "replications"]
        header += [f"{metric}{end}" for metric in self.metrics for end in ("", "_low", "_high")]
        rows: list[list[object]] = [
            [policy, kind, case.label]
            + [case.parameters.get(name, self.scenarios[policy].parameters[name]) for name in names]
            + [worst_of(*case.verdicts.values()) if case.verdicts else "", case.replications]
            + [value for metric in self.metrics for value in astuple(case.metrics[metric])[:3]]
            for policy, kind, case in cases
        ]
        return header, rows

    def _estimates(self) -> Iterator[list[object]]:
        for policy in self.policies:
            for metric in self.metrics:
                for quantity, of, estimate in _estimates_of(policy, metric):
                    yield [policy.name, metric, quantity, of, estimate.mean, estimate.low, estimate.high]


def _estimates_of(policy: Findings, metric: str) -> Iterator[tuple[str, str, Estimate]]:
    if (requirement := policy.requirements.get(metric)) and requirement.risk:
        yield "chance of failing", "", requirement.risk.chance
    if spread := policy.spread.get(metric):
        yield from ((name, "", each) for name, each in {"mean": spread.mean, **spread.percentiles}.items())
    for doubt, index in policy.sobol.get(metric, {}).items():
        yield "first-order index", doubt, index.first_order
        yield "total index", doubt, index.total
    if standing := policy.standing.get(metric):
        yield "worst", standing.worst_case, standing.worst
        yield "regret", standing.regret_case, standing.regret


def _outcomes(policy: Findings) -> Iterator[tuple[str, Outcome]]:
    ends = [end for bar in policy.tornado for end in (bar.low, bar.high)]
    kinds = {"stated": [policy.stated], "sweep": policy.sweep, "tornado": ends, "stress": policy.stresses}
    for kind, outcomes in (kinds | {"draw": policy.draws}).items():
        yield from ((kind, outcome) for outcome in outcomes)


def _plain(value: Any) -> Any:
    """Strict JSON. The draws are many, so only the table of cases has them."""
    if is_dataclass(value):
        names = [field.name for field in fields(value)]
        if isinstance(value, Findings):
            names[names.index("draws")] = "verdict"
        return {name: _plain(getattr(value, name)) for name in names}
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value
