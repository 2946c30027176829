"""`validate`: from a scenario and what is claimed of it to verdicts."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from analysis.validate.claims import Claim
from analysis.validate.formulas import Formula, Stated, require_fitting_unit
from analysis.validate.grid import errors_about, point_text, points, read_grid
from analysis.validate.result import Validation
from analysis.validate.scheduler import decide
from analysis.validate.tolerance import Tolerance
from sim import Progress, RamsimError, Scenario
from sim.engines.simpy import PolicyFunction
from sim.io.loading import ScenarioSource
from sim.metrics import ANY_FAILURE, DOWN_AT_END, METRICS, Dimension, why_no_metric
from sim.model.errors import shown
from sim.running.options import SimulationOptions
from sim.running.workers import Cluster

_OUT_OF_REACH = 1e9  # histories
_BRIEF_TEST = 2**17  # histories that still expose a gross error in what cannot be confirmed

Variant = tuple[dict[str, float], Scenario]


def validate(
    scenario: ScenarioSource,
    claims: Mapping[str, Stated] | None = None,
    *,
    grid: Mapping[str, str | Iterable[float | str]] | None = None,
    tolerance: float | str = "5%",
    confidence: float = 0.95,
    seed: int | None = None,
    engine: str = "auto",
    workers: int | None = None,
    cluster: Cluster | None = None,
    max_seconds: float | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
    policy: PolicyFunction | None = None,
    rare: bool = False,
) -> Validation:
    """Simulate until each claim is shown to be within its tolerance of the truth, or outside it, or the time is up.

    Args:
        scenario: a `Scenario`, or anything that `load` takes.
        claims: for each metric a number, a formula in `$parameters`, a function whose arguments are named after
            parameters, or "file.py:function". Without any, the claims are the answers of `exact`.
        grid: for each parameter a list of values, "LOW:HIGH:N" or "LOW:HIGH:N:log". Every combination is tested.
        tolerance: a distance, or a percentage of the claimed value. For a share such as the availability, it is a
            percentage of the value or of its complement, whichever is smaller.
        confidence: the least chance that no verdict of the run is wrong.
        max_seconds: a limit on the time spent simulating, by default 30. What is undecided then is inconclusive.
        seed, engine, workers, cluster, out, progress, policy, rare: as for `simulate`.

    Returns:
        A finding for each claim at each point of the grid.

    Raises:
        RamsimError: for a bad argument, scenario or claim, or no claim where there is no exact method or a policy.

    Example:
        >>> ramsim.validate("panel", {"reliability": 0.2}, seed=1).findings[0].verdict
        'refuted'
    """
    options = SimulationOptions(confidence, seed, engine, workers, cluster, max_seconds, out, progress, policy, rare)
    if claims is None and policy is not None:
        raise RamsimError("no claim is given, and the exact answers do not hold under a policy; give one with --claim")
    loaded = options.load(scenario)
    allowed, values = str(Tolerance.of(tolerance)), read_grid(grid, loaded)
    formulas = {} if claims is None else _formulas(claims, loaded)
    variants = []
    for point in points(values):
        with errors_about("the grid", point):
            variants.append((point, loaded.with_parameters(**point) if point else loaded))
    tested, method = (_stated(formulas, variants, allowed), None) if formulas else _exact(variants, allowed, rare)
    stated = {metric: formula.text for metric, formula in formulas.items()}
    return decide(tested, options, scenario=loaded, stated=stated, grid=values, tolerance=allowed, method=method)


def _formulas(claims: object, scenario: Scenario) -> dict[str, Formula]:
    if not isinstance(claims, Mapping) or not claims:
        raise RamsimError(f"claims is {shown(claims)}; expected a mapping such as {{'availability': 0.98}}, or None")
    formulas = {}
    for metric, stated in claims.items():
        if reason := why_no_metric(metric, scenario.plant):
            raise RamsimError(f"cannot test a claim: {reason}")
        with errors_about(f"the claim on {metric}"):
            formulas[metric] = Formula.of(stated)
            require_fitting_unit(metric, formulas[metric])
    return formulas


def _stated(formulas: Mapping[str, Formula], variants: list[Variant], tolerance: str) -> list[Claim]:
    claims = []
    for metric, formula in formulas.items():
        text = f"{metric} = {formula.text}"
        for point, scenario in variants:
            with errors_about(f"the claim {text}", point):
                value = formula.value_for(scenario)
            printed, computed = (value, None) if formula.is_number else (None, value)
            claims.append(Claim(_id(metric, point), text, scenario, metric, value, tolerance, printed, computed, point))
    return claims


def _exact(variants: list[Variant], tolerance: str, rare: bool) -> tuple[list[Claim], str]:
    """The exact answers as claims, and the methods that gave them."""
    from analysis.exact import solve

    claims, methods = [], []
    for point, scenario in variants:
        with errors_about("no claim is given, and there is no exact answer to test", point):
            answer = solve(scenario)
        methods.append(answer.method)
        for metric, value in answer.metrics.items():
            text, mean = f"{metric} = its exact value", value.mean
            claim = Claim(_id(metric, point), text, scenario, metric, mean, tolerance, None, mean, point)
            claims.append(_within_reach(replace(claim, error_bound=value.error_bound), rare))
    return sorted(claims, key=_order), "; ".join(dict.fromkeys(methods))


def _order(claim: Claim) -> tuple[int, ...]:
    """Times and costs first; then chances, counts, ratios, and what needs a demand."""
    metric = METRICS[claim.metric]
    kind = metric.total.needs_demand, metric.is_ratio, metric.total.dimension is Dimension.COUNT, metric.is_chance
    return *kind, metric.total is DOWN_AT_END, list(METRICS).index(claim.metric)


def _within_reach(claim: Claim, rare: bool) -> Claim:
    """Nobody asked for this claim by name, so it gets little time if no run could confirm it.

    To confirm a chance p within d takes about 10·p(1 − p)/d² histories, and at least 5/d.
    """
    margin, chance, metric = claim.distance - claim.error_bound, claim.claimed, METRICS[claim.metric]
    is_counted = metric.is_chance and not (rare and metric.total is ANY_FAILURE)
    hopeless = margin <= 0 or (is_counted and max(10 * chance * (1 - chance), 5 * margin) >= _OUT_OF_REACH * margin**2)
    return replace(claim, most_histories=_BRIEF_TEST) if hopeless else claim


def _id(metric: str, point: Mapping[str, float]) -> str:
    return f"{metric}[{point_text(point)}]" if point else metric
