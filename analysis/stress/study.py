"""The stress test as one call."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from importlib.metadata import version
from numbers import Real
from typing import Any

from analysis.exact.study import metric_names
from analysis.stress.bench import Bench
from analysis.stress.cases import stated_case
from analysis.stress.doubts import Doubt, doubts_of, name_of
from analysis.stress.findings import Findings
from analysis.stress.fitted import FitSource
from analysis.stress.propagation import default_draws
from analysis.stress.regret import standings
from analysis.stress.result import StressResult, StressRun
from analysis.stress.sweeps import Ranges, grid_of
from analysis.stress.trial import Programme, shares_of_work, try_policy
from analysis.stress.tying import tie_fits
from sim import Progress, RamsimError, Scenario
from sim.model.errors import Problem, ScenarioError, unknown
from sim.running import arguments
from sim.running.choice import compiled_is_ready
from sim.running.workers import Cluster, start_workers

WORK = 6e7  # forecast events for one policy at an effort of 1: about ten seconds of one core

_FOR_REGRET = 0.3  # of that, in addition
_DRAWS = [2**power for power in range(6, 17)]
_NEED_DEMAND = ("throughput", "unserved", "shortfall_time")


def stress(
    policies: Scenario | Mapping[str, Scenario],
    *,
    sweep: Ranges | None = None,
    require: Mapping[str, Mapping[str, float | str]] | None = None,
    doubts: Sequence[Doubt] = (),
    fits: FitSource | Mapping[str, FitSource] | None = None,
    metric: str | None = None,
    risk: float = 0.05,
    draws: int | None = None,
    effort: float = 1.0,
    seed: int | None = None,
    confidence: float = 0.95,
    engine: str = "auto",
    workers: int | None = None,
    cluster: Cluster | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> StressResult:
    """Find out whether a scenario, or each of several by name, survives being wrong about its parameters.

    `sweep` gives one or two parameters a `(low, high)` or `(low, high, points)`. `require` and `doubts` add to the
    `stress` section. `metric` is the one to rank by. A requirement is met if it is shown to hold as stated, and its
    chance of failing over the doubts is shown to be at most `risk`.

    `fits` gives components, by name, a `FitResult` or the path of a saved one to draw their lives from.
    """
    seed, confidence = arguments.checked_seed(seed), arguments.checked_confidence(confidence)
    engine = "simpy" if arguments.checked_engine(engine) == "simpy" else "compiled"
    workers = arguments.checked_workers(workers)
    _check(risk, draws, effort)
    scenarios = _with_requirements(_named(policies), require or {})
    warnings: list[str] = []
    scenarios, fitted = tie_fits(scenarios, fits, warnings)
    first, metrics, work = next(iter(scenarios.values())), _metrics(scenarios, metric), WORK * effort
    groups = doubts_of(scenarios, [*doubts, *fitted], warnings)
    if draws and not groups:
        raise RamsimError("draws: there is nothing to draw, since no stress section has uncertain parameters")
    grid, *others = (grid_of(scenario, sweep or {}) for scenario in scenarios.values())
    if any(other != grid for other in others):
        raise RamsimError("sweep: the range comes to different values in the policies; give it in plain numbers")
    if groups and not draws:
        share = shares_of_work(True, bool(grid), bool(stated_case(first).limits))["draws"]
        draws = default_draws(groups, stated_case(first), share * work, effort)
    programme = Programme(groups, grid, int(draws or 0), risk)

    if engine == "compiled" and progress and not compiled_is_ready():
        progress(Progress("compiling"))
    budget = work * len(scenarios) * (1 + _FOR_REGRET * (len(scenarios) > 1))
    with closing(start_workers(engine, workers, cluster)) as pool:
        bench = Bench(pool, metrics, seed, confidence, first.time_unit, budget, progress)
        findings = _try_all(bench, scenarios, programme, work)
    run = StressRun(
        seed=seed,
        effort=effort,
        confidence=confidence,
        risk=risk,
        draws=programme.draws,
        sweep={name: list(map(str, ends)) for name, ends in (sweep or {}).items()},
        doubts_from_python=bool(doubts),
        engine=engine,
        cases=bench.cases,
        replications=bench.histories,
        seconds=bench.seconds,
        version=version("ramsim"),
    )
    notes = tuple(dict.fromkeys([*warnings, *bench.warnings]))
    names = tuple(map(name_of, groups))
    return StressResult(scenarios, tuple(metrics), names, grid, findings, run, notes, tuple(fitted))


def _try_all(
    bench: Bench, scenarios: Mapping[str, Scenario], programme: Programme, work: float
) -> tuple[Findings, ...]:
    found, seen = [], {}
    for name, scenario in scenarios.items():
        earlier = len(bench.warnings)
        findings, seen[name] = try_policy(bench, name, scenario, programme, work)
        found.append(findings)
        if len(scenarios) > 1:
            bench.warnings[earlier:] = [f"{name}: {warning}" for warning in bench.warnings[earlier:]]
    if len(found) == 1:
        return tuple(found)
    standing = standings(bench, seen, _FOR_REGRET * work * len(found))
    return tuple(replace(each, standing=standing[each.name]) for each in found)


def _check(risk: object, draws: object, effort: object) -> None:
    if isinstance(risk, bool) or not isinstance(risk, Real) or not 0 < float(risk) <= 1:
        raise RamsimError(f"risk is {risk!r}; expected a chance above 0 and at most 1: 0.05 for 5%")
    if isinstance(effort, bool) or not isinstance(effort, Real) or not 0 < float(effort) <= 1e6:
        raise RamsimError(f"effort is {effort!r}; expected a number above 0, and at most a million")
    if draws is not None and draws not in _DRAWS:
        raise RamsimError(f"draws is {draws!r}; expected a power of two from {_DRAWS[0]} to {_DRAWS[-1]}")


def _named(policies: Scenario | Mapping[str, Scenario]) -> dict[str, Scenario]:
    if isinstance(policies, Scenario):
        return {policies.name or "scenario": policies}
    if not isinstance(policies, Mapping) or not policies or not all(isinstance(x, Scenario) for x in policies.values()):
        raise RamsimError("expected a scenario from sim.load, or a mapping of names to scenarios")
    for key in ("time_unit", "currency"):
        if len(values := {getattr(each, key) for each in policies.values()} - {None}) > 1:
            raise RamsimError(f"the policies differ in {key} ({', '.join(sorted(values))}), so they cannot be ranked")
    spans = [each.plant.horizon - each.plant.warm_up for each in policies.values()]
    if not math.isclose(min(spans), max(spans)):
        raise RamsimError(f"the policies count different lengths of time, from {min(spans):g} to {max(spans):g}")
    return {str(name): each for name, each in policies.items()}


def _with_requirements(scenarios: dict[str, Scenario], extra: Mapping[str, Mapping[str, Any]]) -> dict[str, Scenario]:
    """A policy with no requirements of its own takes those of the first that has any."""
    documents = {name: scenario.to_dict() for name, scenario in scenarios.items()}
    own = {name: (data.get("stress") or {}).get("require") or {} for name, data in documents.items()}
    shared: dict[str, Any] = next((each for each in own.values() if each), {})
    changed = dict(scenarios)
    for name, data in documents.items():
        if (required := {**(own[name] or shared), **extra}) != own[name]:
            data["stress"] = (data.get("stress") or {}) | {"require": required}
            changed[name] = Scenario(**data)
    return changed


def _metrics(scenarios: Mapping[str, Scenario], chosen: str | None) -> list[str]:
    """The metric to rank by comes first."""
    plants = [scenario.plant for scenario in scenarios.values()]
    known = [name for name in metric_names(plants[0]) if all(name in metric_names(plant) for plant in plants)]
    required = [name for scenario in scenarios.values() for name in stated_case(scenario).limits]
    problems = [
        *_unknown(("stress", "require"), required, known),
        *_unknown(("metric",), [chosen] if chosen else [], known),
    ]
    if problems:
        raise ScenarioError(problems)
    usual = [name for name in ("throughput", "availability", "cost_rate") if name in known]
    return list(dict.fromkeys([*([chosen] if chosen else []), *required, *usual]))


def _unknown(path: tuple[str, ...], names: Sequence[str], known: Sequence[str]) -> Iterator[Problem]:
    for name in names:
        if name not in known:
            yield Problem(path, f"{name} needs a demand" if name in _NEED_DEMAND else unknown("metric", name, known))
