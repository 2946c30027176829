"""Tries the exact methods, cheapest first, and merges what they give."""

from collections.abc import Collection

from analysis.exact.answer import ExactValue, NoExactMethod
from analysis.exact.independent.refinement import solve_independent
from analysis.exact.independent.system import DELIVERY
from analysis.exact.ratios import RATIOS, ratio
from analysis.exact.result import ExactResult
from sim import Scenario, load
from sim.io.loading import ScenarioSource
from sim.metrics import metric_names as metrics_of
from sim.model.plant import Plant

MEANS = (
    *("availability", "unavailability", "end_availability", "reliability", "failures", "planned_stops"),
    *("unit_failures", "tasks", "downtime", "cost", "cost_rate"),
)


def solve(scenario: ScenarioSource) -> ExactResult:
    """Calculate a scenario's metrics without simulation, each with a bound on its error.

    Args:
        scenario: a `Scenario`, or anything that `load` takes.

    Returns:
        The metrics that a method gives, and the reason for each that is left out.

    Raises:
        NoExactMethod: with each method's reason, where none applies.
        ScenarioError: for a bad scenario.

    Example:
        >>> round(ramsim.exact("panel").metrics["reliability"].mean, 6)
        0.980379
    """
    loaded = load(scenario)
    return solve_for(loaded, dict.fromkeys([*metric_names(loaded.plant), *metrics_of(loaded.plant)]))


def metric_names(plant: Plant) -> tuple[str, ...]:
    """The metrics of this plant for which there is an exact method at all."""
    return (*MEANS, *RATIOS, *(() if plant.demand is None else DELIVERY))


def solve_for(scenario: Scenario, metrics: Collection[str]) -> ExactResult:
    """As `solve`, but spends no time on other metrics than these. Some of them may still be left out."""
    known = metric_names(scenario.plant)
    values: dict[str, ExactValue] = {}
    means = dict.fromkeys(part for name in metrics if name in known for part in RATIOS.get(name, (name,)))
    reasons = {name: [] if name in known else [f"no exact method gives {name}"] for name in (*metrics, *means)}
    used = []
    for label, method in (("independent parts", solve_independent), ("Markov chain", _solve_markov)):
        missing = [name for name in means if name not in values]
        if not missing:
            break
        try:
            description, found, left_out = method(scenario.plant, missing)
        except NoExactMethod as refusal:
            description, found, left_out = label, {}, dict.fromkeys(missing, str(refusal))
        for name, reason in left_out.items():
            reasons[name].append(f"{label}: {reason}")
        if found:
            used.append(f"{description} for {', '.join(found)}" if values else description)
            values |= found
    for name in metrics:
        if name in RATIOS and values:
            try:
                values[name] = ratio(name, scenario.plant, values)
            except NoExactMethod as refusal:
                reasons[name].append(str(refusal))
    if not any(name in values for name in metrics):
        lines = dict.fromkeys(reason for each in reasons.values() for reason in each)
        raise NoExactMethod("\n  ".join(["no exact method applies to this scenario; simulate it instead", *lines]))
    return ExactResult(
        scenario,
        method="; ".join(used),
        metrics={name: values[name] for name in metrics if name in values},
        left_out={name: "; ".join(reasons[name]) for name in metrics if name not in values},
        warnings=scenario.warnings,
    )


def _solve_markov(plant: Plant, wanted: Collection[str]) -> tuple[str, dict[str, ExactValue], dict[str, str]]:
    from analysis.exact.markov import solve_chain  # its sparse algebra is slow to import

    values = solve_chain(plant)
    found = {name: values[name] for name in wanted if name in values}
    return "Markov chain", found, {name: "it does not give this metric" for name in wanted if name not in values}
