"""The metrics that can be compared, and what it takes for scenarios to be comparable."""

import math
from collections.abc import Mapping, Sequence

from sim import RamsimError, Scenario
from sim.estimates.pairing import dearest_job, outage_prices
from sim.metrics import METRICS, metric_names
from sim.model.expressions import SECONDS
from sim.model.plant import Plant
from sim.running.options import SimulationOptions


def chosen_metrics(
    asked: str | Sequence[str] | None, scenarios: Mapping[str, Scenario], options: SimulationOptions
) -> tuple[str, ...]:
    """The metrics to compare: by default availability, and throughput and cost where the scenarios have them."""
    plants = [scenario.plant for scenario in scenarios.values()]
    if not asked:
        usual = ["unavailability" if options.rare else "availability", "throughput"]
        usual += ["cost_rate"] if options.policy or any(map(_has_costs, plants)) else []
        return tuple(name for name in usual if name in metric_names(*plants))
    metrics = tuple(dict.fromkeys([asked] if isinstance(asked, str) else asked))
    known = [name for name, metric in METRICS.items() if not metric.is_ratio]
    for metric in metrics:
        if metric not in known:
            raise RamsimError(f"cannot compare the metric {metric!r}; choose from {', '.join(known)}")
        for name, scenario in scenarios.items():
            if metric not in metric_names(scenario.plant):
                raise RamsimError(f"cannot compare {metric}: {name} has no demand")
    return metrics


def require_same_period(scenarios: Mapping[str, Scenario]) -> None:
    (first_name, first), *others = scenarios.items()
    for name, other in others:
        for key in ("horizon", "warm_up"):
            ours, theirs = getattr(first.plant, key), getattr(other.plant, key)
            if not math.isclose(ours, theirs * time_scale(other, first), rel_tol=1e-9):
                raise RamsimError(
                    f"{first_name} has a {key} of {ours:g} {first.time_unit} and {name} one of {theirs:g} "
                    f"{other.time_unit}; results over different periods cannot be compared, so give both the same"
                )


def time_scale(source: Scenario, target: Scenario) -> float:
    """One scenario's unit of time, in that of another."""
    return SECONDS[source.time_unit] / SECONDS[target.time_unit]


def _has_costs(plant: Plant) -> bool:
    prices = (unit.component.price for unit in plant.units)
    return bool(dearest_job(plant) or any(outage_prices(plant).values()) or any(prices))
