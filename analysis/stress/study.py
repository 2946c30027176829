"""The stress test as one call."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from analysis.stress.cases import stated_case
from analysis.stress.evaluator import Evaluator, work_of
from analysis.stress.fitted_parameters import apply_fits
from analysis.stress.propagation import default_draws
from analysis.stress.result import StressResult, StressRun
from analysis.stress.saved_fits import FitSource
from analysis.stress.stages import FOR_REGRET, Settings, run_stages
from analysis.stress.sweeps import Ranges, grid_of
from analysis.stress.uncertainty import Doubt, name_of, uncertain_groups
from sim import Notice, Progress, RamsimError, Scenario
from sim.io.loading import ScenarioSource
from sim.metrics import metric_names, why_no_metric
from sim.model.errors import Problem, ScenarioError, shown
from sim.running.forecast import events_per_history
from sim.running.options import Policies, SimulationOptions, checked_effort, require_type
from sim.running.simulator import Simulator
from sim.running.study import run_study, stop_notice
from sim.running.workers import Cluster

WORK = 6e7  # forecast events for one scenario at an effort of 1: about ten seconds of one core

_LEFT_OUT = "early. The parts that were not finished are left out, and a requirement that needs one is undecided"
_DRAWS = [2**power for power in range(6, 17)]


def stress(
    policies: ScenarioSource | Sequence[ScenarioSource] | Mapping[str, ScenarioSource],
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
    max_seconds: float | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
    policy: Policies | None = None,
    rare: bool = False,
) -> StressResult:
    """Find out whether a scenario, or each of several, survives being wrong about its parameters.

    A requirement is met if it is shown to hold as stated, and its chance of failing over the uncertain parameters is
    shown to be at most `risk`. Ctrl-C and the time limit give the parts that were finished.

    Args:
        policies: a scenario, as anything that `load` takes; or several, in a list or in a mapping by name.
        sweep: for one or two parameters, `(low, high)` or `(low, high, points)`.
        require: limits by metric, such as `{"availability": {"min": 0.99}}`. They add to the `stress` section's.
        doubts: groups of uncertain parameters, besides those of the `stress` section.
        fits: by component, a `FitResult` or the path of a saved one, from which its life is drawn.
        metric: the one to rank by; by default the first that is required.
        risk: the highest chance of failing that is still a pass.
        draws: how many sets of uncertain values to draw: a power of two. By default the effort decides.
        effort: scales the work. At 1 it is about ten seconds of one core for each scenario.
        policy: a Python policy for all the scenarios, or a mapping from the names of some to their own.
        seed, confidence, engine, workers, cluster, max_seconds, out, progress, rare: as for `simulate`.

    Returns:
        The findings for each scenario, and the verdict.

    Raises:
        RamsimError: for a bad argument, scenario or fit, or scenarios that cannot be ranked together.

    Example:
        >>> limits = {"availability": {"min": 0.99}}
        >>> ramsim.stress("pump_station", sweep={"kits": (2, 3)}, require=limits, effort=0.001, seed=1).verdict
        'holds'
    """
    options = SimulationOptions(confidence, seed, engine, workers, cluster, max_seconds, out, progress, policy, rare)
    if isinstance(risk, bool) or not isinstance(risk, Real) or not 0 < float(risk) <= 1:
        raise RamsimError(f"risk is {risk!r}; expected a chance above 0 and at most 1: 0.05 for 5%")
    if draws is not None and draws not in _DRAWS:
        raise RamsimError(f"draws is {draws!r}; expected a power of two from {_DRAWS[0]} to {_DRAWS[-1]}")
    require_type(Mapping, 'a mapping such as {"kits": (0, 4)}', sweep=sweep)
    require_type(Mapping, 'a mapping such as {"availability": {"min": 0.99}}', require=require)
    if not isinstance(doubts, Collection) or not all(hasattr(each, "parameters") for each in doubts):
        raise RamsimError(f"doubts is {shown(doubts)}; expected a list of objects with `parameters` and `values`")
    effort, warnings = checked_effort(effort), list[Notice]()
    scenarios, fitted = apply_fits(_with_requirements(_named(policies, options), require or {}), fits, warnings)
    first, metrics, work = next(iter(scenarios.values())), _metrics(scenarios, metric, options.rare), WORK * effort
    groups = uncertain_groups(scenarios, [*doubts, *fitted], warnings)
    if draws and not groups:
        raise RamsimError("draws: there is nothing to draw, since no stress section has uncertain parameters")
    grid, *others = (grid_of(scenario, sweep or {}) for scenario in scenarios.values())
    if any(other != grid for other in others):
        raise RamsimError("sweep: the range comes to different values in the scenarios; give it in plain numbers")
    stated, settings = stated_case(first), Settings(groups, grid, int(draws or 0), float(risk), work)
    if groups and not draws:
        for_draws = settings.work_by_stage(stated)["draws"]
        settings = replace(settings, draws=default_draws(groups, stated, for_draws, effort))
    names, asked = tuple(map(name_of, groups)), {name: tuple(map(str, ends)) for name, ends in (sweep or {}).items()}
    own = {"effort": effort, "risk": settings.risk, "draws": settings.draws, "sweep": asked}

    def method(simulator: Simulator) -> StressResult:
        evaluator = Evaluator(simulator, metrics, first.time_unit)
        findings = run_stages(evaluator, scenarios, settings)
        run = StressRun(**simulator.record(cases=evaluator.cases, doubts_from_python=bool(doubts), **own))
        stopped = [stop_notice(run.stopped_by, _LEFT_OUT)] if run.partial else []
        notices = tuple(dict.fromkeys([*stopped, *warnings, *evaluator.warnings]))
        return StressResult(scenarios, metrics, names, grid, findings, run, notices, tuple(fitted))

    inputs = own | {"scenarios": scenarios, "metrics": metrics, "doubts": names}
    histories = work * len(scenarios) * (1 + FOR_REGRET * (len(scenarios) > 1)) / work_of(stated)
    return run_study(StressResult, method, options, inputs, events=events_per_history(first.plant), histories=histories)


def _named(given: Any, options: SimulationOptions) -> dict[str, Scenario]:
    """The scenarios by name, checked to be alike enough to rank."""
    if not (scenarios := options.load_named(given)):
        raise RamsimError("a stress test needs at least one scenario")
    for key in ("time_unit", "currency"):
        if len(values := {getattr(each, key) for each in scenarios.values()} - {None}) > 1:
            raise RamsimError(f"the scenarios differ in {key} ({', '.join(sorted(values))}), so they cannot be ranked")
    spans = [each.plant.horizon - each.plant.warm_up for each in scenarios.values()]
    if not math.isclose(min(spans), max(spans)):
        raise RamsimError(f"the scenarios count different lengths of time, from {min(spans):g} to {max(spans):g}")
    return scenarios


def _with_requirements(scenarios: dict[str, Scenario], extra: Mapping[str, Mapping[str, Any]]) -> dict[str, Scenario]:
    """A scenario with no requirements of its own takes those of the first that has any."""
    documents = {name: scenario.to_dict() for name, scenario in scenarios.items()}
    own = {name: (data.get("stress") or {}).get("require") or {} for name, data in documents.items()}
    shared: dict[str, Any] = next((each for each in own.values() if each), {})
    changed = dict(scenarios)
    for name, data in documents.items():
        if (required := {**(own[name] or shared), **extra}) != own[name]:
            data["stress"] = (data.get("stress") or {}) | {"require": required}
            changed[name] = Scenario(**data)
    return changed


def _metrics(scenarios: Mapping[str, Scenario], chosen: str | None, rare: bool) -> tuple[str, ...]:
    """The metric to rank by comes first."""
    plants = [scenario.plant for scenario in scenarios.values()]
    asked: list[tuple[tuple[str, ...], str]] = [(("metric",), chosen)] if chosen else []
    asked += [(("stress", "require"), name) for each in scenarios.values() for name in stated_case(each).limits]
    if problems := [Problem(path, why) for path, name in asked if (why := why_no_metric(name, *plants))]:
        raise ScenarioError(problems)
    usual = ("throughput", "unavailability" if rare else "availability", "cost_rate")
    return tuple(dict.fromkeys([name for _, name in asked] + [name for name in usual if name in metric_names(*plants)]))
