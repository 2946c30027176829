"""The result of a stress test, as data, tables and files."""

import csv
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, fields, replace
from pathlib import Path
from typing import Any, Self

from analysis.stress.cases import case_at
from analysis.stress.findings import BreakPoint, Findings, Outcome, Verdict, judge, worst_of
from analysis.stress.saved_fits import FittedParameters
from sim import Estimate, Notice, Scenario, __version__
from sim.files import CSV_ENCODING, spreadsheet_text
from sim.io.plain_data import from_data
from sim.output_folder import OutputFolder, StudyFiles
from sim.results import StudyResult, StudyRun, Table

_OWN_CHARTS = ("sweep", "tornado", "stresses", "sobol")  # numbered where there are several scenarios
_ENDS = ("", "_low", "_high")  # of a metric's columns in the table of cases


@dataclass(frozen=True, kw_only=True)
class StressRun(StudyRun):
    """How a stress test was run."""

    effort: float
    risk: float
    draws: int
    sweep: Mapping[str, Sequence[str]]  # as it was asked for
    doubts_from_python: bool  # which no file holds
    cases: int
    version: str = __version__


@dataclass(frozen=True)
class StressResult(StudyResult):
    """The result of `stress`: how each scenario fares when its parameters are wrong.

    Attributes:
        scenarios: by name, with any requirements and fits that were added.
        metrics: the names of those measured. The first is the one ranked by.
        doubts: the name of each uncertain parameter, or of each group of them.
        swept: the values of each parameter in the sweep.
        policies: the findings for each scenario, in the order given. A partial result has only the finished parts.
        run: the seed, effort and number of cases, and whether the result is partial.
        warnings: sentences on what the numbers cannot show.
        fitted: the draws that came from fits.

    Example:
        >>> result = ramsim.stress("pump_station", sweep={"kits": (2, 3)}, effort=0.001, seed=1)
        >>> [case.label for case in result.policies[0].sweep]
        ['kits = 2', 'kits = 3']
    """

    _files = StudyFiles(
        "stress",
        "result.json",
        {
            "cases.csv": "policy,kind,case,",
            "break_points.csv": "policy,parameter,requirement,stated,searched,",
            "estimates.csv": "policy,metric,quantity,of,mean,",
        },
        charts=("regret", "worst_case", "spread", *_OWN_CHARTS, *(f"{name}_[1-3]" for name in _OWN_CHARTS)),
    )

    scenarios: Mapping[str, Scenario]
    metrics: tuple[str, ...]
    doubts: tuple[str, ...]
    swept: Mapping[str, Sequence[float]]
    policies: tuple[Findings, ...]
    run: StressRun
    warnings: tuple[Notice, ...]
    fitted: tuple[FittedParameters, ...] = ()

    @property
    def verdict(self) -> Verdict:
        """The worst over all requirements of all scenarios: "fails", "undecided" or "holds"."""
        return worst_of(*(findings.verdict for findings in self.policies))

    @property
    def passed(self) -> bool:
        """Whether every requirement of every scenario is shown to be met."""
        return self.verdict == "holds"

    def _data(self) -> dict[str, object]:
        keys = ("passed", "verdict", "metrics", "doubts", "swept", "policies", "run")
        return {key: getattr(self, key) for key in keys}

    def _saves_empty(self, name: str, folder: OutputFolder) -> bool:
        return False

    def _saved_data(self) -> dict[str, object]:
        first, *others = self.scenarios.values()
        kept = {"scenarios": self.scenarios} if others else {"scenario": first}
        return {**kept, "fitted": self.fitted, "draws": {each.name: each.draws for each in self.policies}}

    @classmethod
    def _from_saved(cls, data: dict[str, Any], file: Path) -> Self:
        scenarios = data.get("scenarios") or {data["policies"][0]["name"]: data["scenario"]}
        policies = [each | {"draws": data.get("draws", {}).get(each["name"], [])} for each in data["policies"]]
        fitted = tuple(FittedParameters(**each) for each in data.get("fitted", ()))
        data = data | {"scenarios": scenarios, "policies": policies}
        result, table = from_data(cls, data, swept=data["swept"], fitted=fitted), file.with_name("cases.csv")
        if "draws" in data or file.name != cls._files.result or not table.is_file():
            return result
        rows = [row for row in csv.DictReader(table.read_text(CSV_ENCODING).splitlines()) if row.get("kind") == "draw"]
        return replace(result, policies=tuple(result._with_draws(each, rows) for each in result.policies))

    def _with_draws(self, findings: Findings, rows: Sequence[Mapping[str, str]]) -> Findings:
        """Version 0.1.0 saved the draws only in the table of cases, and without their standard errors."""
        names, draws = " & ".join(self.doubts).split(" & "), []
        for row in (row for row in rows if row["policy"] == spreadsheet_text(findings.name)):
            if case := case_at(self.scenarios[findings.name], {name: float(row[f"${name}"]) for name in names}):
                cells = {key: [float(row[key + end] or "inf") for end in _ENDS] for key in self.metrics}
                found = {key: Estimate(mean, low, high, math.inf) for key, (mean, low, high) in cells.items()}
                verdicts = {key: judge(found[key], limits) for key, limits in case.limits.items()}
                draws.append(Outcome(case.label, case.parameters, found, {}, verdicts, int(row["replications"])))
        return replace(findings, draws=tuple(draws))

    def _tables(self) -> dict[str, Table]:
        breaks = [[each.name, *astuple(point)] for each in self.policies for point in each.break_points]
        estimates = [
            [each.name, metric, quantity, of, *astuple(estimate)[:3]]
            for each in self.policies
            for metric in self.metrics
            for quantity, of, estimate in _estimates_of(each, metric)
        ]
        return {
            "cases": self._cases(),
            "break_points": Table(["policy", *(field.name for field in fields(BreakPoint))], breaks),
            "estimates": Table(["policy", "metric", "quantity", "of", "mean", "low", "high"], estimates),
        }

    def _cases(self) -> Table:
        cases = [(each.name, kind, case) for each in self.policies for kind, case in _outcomes(each)]
        names = list(dict.fromkeys(name for *_, case in cases for name in case.parameters))
        header = ["policy", "kind", "case", *(f"${name}" for name in names), "verdict", "replications"]
        header += [f"{metric}{end}" for metric in self.metrics for end in _ENDS]
        rows: list[list[object]] = [
            [findings, kind, case.label]
            + [case.parameters.get(name, self.scenarios[findings].parameters[name]) for name in names]
            + [worst_of(*case.verdicts.values()) if case.verdicts else "", case.replications]
            + [value for metric in self.metrics for value in astuple(case.metrics[metric])[:3]]
            for findings, kind, case in cases
        ]
        return Table(header, rows)


def _estimates_of(findings: Findings, metric: str) -> Iterator[tuple[str, str, Estimate]]:
    if (requirement := findings.requirements.get(metric)) and requirement.risk:
        yield "chance of failing", "", requirement.risk.chance
    if spread := findings.spread.get(metric):
        yield from ((name, "", each) for name, each in {"mean": spread.mean, **spread.percentiles}.items())
    for group, index in findings.sobol.get(metric, {}).items():
        yield "first-order index", group, index.first_order
        yield "total index", group, index.total
    if standing := findings.standing.get(metric):
        yield "worst", standing.worst_case, standing.worst
        yield "regret", standing.regret_case, standing.regret


def _outcomes(findings: Findings) -> Iterator[tuple[str, Outcome]]:
    ends = [end for bar in findings.tornado for end in (bar.low, bar.high)]
    kinds = {"stated": [findings.stated], "sweep": findings.sweep, "tornado": ends, "stress": findings.stresses}
    for kind, outcomes in (kinds | {"draw": findings.draws}).items():
        yield from ((kind, outcome) for outcome in outcomes)
