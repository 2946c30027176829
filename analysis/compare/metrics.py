"""The metrics that can be compared, and what it takes for scenarios to be comparable."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from sim import RamsimError, Scenario
from sim.estimates.quantities import total_demand
from sim.model.plant import Plant

HIGHER_IS_BETTER = ("availability", "end_availability", "reliability", "throughput")
SHARES = (*HIGHER_IS_BETTER, "unavailability")
COSTS = ("cost", "cost_rate")
_COUNTS = ("failures", "planned_stops", "unit_failures", "tasks")
_OF_DEMAND = ("throughput", "unserved", "shortfall_time")
_KNOWN = tuple(dict.fromkeys([*SHARES, "downtime", *_COUNTS, *COSTS, *_OF_DEMAND]))

_POWER_OF_TIME = {"downtime": 1, "unserved": 1, "shortfall_time": 1, "cost_rate": -1}
_SECONDS_IN = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "wk": 604_800, "mo": 2_628_000, "y": 31_536_000}


def chosen_metrics(asked: str | Sequence[str] | None, scenarios: Mapping[str, Scenario]) -> tuple[str, ...]:
    """By default availability, and throughput and cost where the scenarios have them."""
    without_demand = [name for name, scenario in scenarios.items() if scenario.plant.demand is None]
    if not asked:
        priced = any(dearest_event(each.plant) or _purchase(each.plant) for each in scenarios.values())
        return ("availability", *([] if without_demand else ["throughput"]), *(["cost_rate"] if priced else []))
    metrics = tuple(dict.fromkeys([asked] if isinstance(asked, str) else asked))
    for metric in metrics:
        if metric not in _KNOWN:
            raise RamsimError(f"cannot compare the metric {metric!r}; choose from {', '.join(_KNOWN)}")
        if metric in _OF_DEMAND and without_demand:
            raise RamsimError(f"cannot compare {metric}: {without_demand[0]} has no demand")
    return metrics


def require_same_period(scenarios: Mapping[str, Scenario]) -> None:
    (first_name, first), *others = scenarios.items()
    for name, other in others:
        for key in ("horizon", "warm_up"):
            ours, theirs = getattr(first.plant, key), getattr(other.plant, key)
            if not math.isclose(ours, theirs * conversion("downtime", other, first), rel_tol=1e-9):
                raise RamsimError(
                    f"{first_name} has a {key} of {ours:g} {first.time_unit} and {name} one of {theirs:g} "
                    f"{other.time_unit}; results over different periods cannot be compared, so give both the same"
                )


def conversion(metric: str, source: Scenario, target: Scenario) -> float:
    """The factor that takes a metric from one scenario's time unit to another's."""
    return float((_SECONDS_IN[source.time_unit] / _SECONDS_IN[target.time_unit]) ** _POWER_OF_TIME.get(metric, 0))


def largest_step(metric: str, plant: Plant) -> float:
    """The most that one event can change a history's value, apart from the costs of outages."""
    span = plant.horizon - plant.warm_up
    steps = {"downtime": span, "shortfall_time": span, "cost": dearest_job(plant)}
    steps |= {"cost_rate": steps["cost"] / span, "unserved": total_demand(plant)}
    return steps.get(metric, 1.0)


def outage_prices(plant: Plant) -> dict[str, float]:
    """The cost of one whole of each metric of outages."""
    return {
        "unavailability": plant.downtime_cost * (plant.horizon - plant.warm_up),
        "failures": plant.failure_cost,
        "planned_stops": plant.planned_stop_cost if plant.tasks else 0.0,
    }


def dearest_job(plant: Plant) -> float:
    repairs = [mode.repair.cost for unit in plant.units for mode in unit.component.modes if mode.repair]
    stores = [store.order * (store.price + store.holding_cost * plant.horizon) for store in plant.stores]
    return max([*repairs, *(task.job.cost for task in plant.tasks)], default=0.0) + max(stores, default=0.0)


def dearest_event(plant: Plant) -> float:
    return dearest_job(plant) + sum(outage_prices(plant).values())


def _purchase(plant: Plant) -> float:
    return sum(unit.component.price for unit in plant.units)
